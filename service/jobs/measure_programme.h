// The part that measuring and checking share.

#ifndef SERVICE_JOBS_MEASURE_PROGRAMME_H_
#define SERVICE_JOBS_MEASURE_PROGRAMME_H_

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/survey/recording.h"
#include "audio/notes.h"
#include "audio/status.h"
#include "proto/selection.pb.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/programme.h"

namespace loudmill {

struct MeasuredProgramme {
  // The metadata that should describe `recording.whole`.
  std::span<const DeclaredLoudness> comparable_metadata() const {
    if (is_excerpt) return {};
    return notes.declared_loudness;
  }

  RecordingPlan plan;
  SurveyedRecording recording;
  StreamNotes notes;
  bool is_excerpt = false;
};

// Checks `metering`, and adds what it asks for to `watch`.
absl::StatusOr<RecordingPlan> PlanFor(const v1::Metering& metering,
                                      const v1::Selection& selection,
                                      const Watch& watch);

absl::StatusOr<MeasuredProgramme> MeasureProgramme(Programme& programme,
                                                   RecordingPlan plan);

// Measures `programme` as `request` asks, and fills in the fields that
// MeasureResponse and CheckResponse have in common, but for boxes and warnings.
template <typename Request, typename Response>
absl::StatusOr<MeasuredProgramme> MeasureInto(const Request& request,
                                              const Watch& watch,
                                              Programme& programme,
                                              Response& response) {
  const v1::Selection& selection = request.selection();
  ASSIGN_OR_RETURN(RecordingPlan plan,
                   PlanFor(request.metering(), selection, watch));
  ASSIGN_OR_RETURN(MeasuredProgramme measured,
                   MeasureProgramme(programme, std::move(plan)));
  measured.is_excerpt =
      selection.start_seconds() > 0 || selection.has_duration_seconds();
  const SurveyedRecording& recording = measured.recording;
  const Evidence& whole = recording.whole;

  response.set_input(InputName(request.media()));
  programme.Describe(*response.mutable_audio());
  *response.mutable_loudness() = ToProto(whole.figures);
  for (const DeclaredLoudness& declared : measured.notes.declared_loudness) {
    *response.add_declared() = ToProto(declared);
  }
  for (const TimeRange& passage : whole.speech) {
    *response.add_speech() = ToProto(passage);
  }
  for (const Reading& reading : recording.series) {
    *response.add_series() = ToProto(reading);
  }
  if (recording.overview) {
    *response.mutable_overview() =
        ToProto(*recording.overview, whole.span.start_seconds);
  }
  if (recording.lineup) *response.mutable_lineup() = ToProto(*recording.lineup);
  size_t index = 0;
  for (const v1::Segment& segment : request.metering().segments()) {
    auto& result = *response.add_segments();
    *result.mutable_segment() = segment;
    *result.mutable_loudness() = ToProto(recording.segments[index++].figures);
  }
  return measured;
}

}  // namespace loudmill

#endif  // SERVICE_JOBS_MEASURE_PROGRAMME_H_

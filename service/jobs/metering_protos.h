// What the messages of Measure and Check have in common.

#ifndef SERVICE_JOBS_METERING_PROTOS_H_
#define SERVICE_JOBS_METERING_PROTOS_H_

#include <string>

#include "media/measure_programme.h"
#include "media/read/each_programme.h"
#include "proto/compliance.pb.h"
#include "proto/loudness.pb.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/media_protos.h"

namespace loudmill {

Metering FromProto(const v1::Metering& metering);
v1::Segment ToProto(const Segment& segment);
v1::DialnormChange ToProto(const DialnormLog::Change& change);

// Adds wall clock and timecode, where they are known, to the times in seconds.
void NameTimes(const ClockNamer& namer, v1::Segment& segment);
void NameTimes(const ClockNamer& namer, v1::Compliance& compliance);

void NameTime(const ClockNamer& namer, double seconds, auto& message) {
  message.set_clock(namer.WallClockAt(seconds));
  message.set_timecode(namer.TimecodeAt(seconds));
}

// Fills in all that they share but `input` and `boxes`.
template <typename Response>
void Describe(const MeasuredProgramme& measured, Response& response) {
  const SurveyedRecording& recording = measured.recording;
  const Evidence& whole = recording.whole;
  *response.mutable_audio() = ToProto(measured.audio);
  *response.mutable_loudness() = ToProto(whole.figures);
  for (const std::string& warning : measured.notes.warnings) {
    response.add_warnings(warning);
  }
  for (const DeclaredLoudness& declared : measured.notes.declared_loudness) {
    *response.add_declared() = ToProto(declared);
  }
  for (const DialnormLog::Change& change : whole.dialnorm.changes()) {
    *response.add_dialnorm_changes() = ToProto(change);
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
  const ClockNamer namer(measured.clocks, measured.timeline);
  v1::Audio& audio = *response.mutable_audio();
  for (auto* ranges : {audio.mutable_gaps(), audio.mutable_overlaps()}) {
    for (v1::TimeRange& range : *ranges)
      NameTime(namer, range.start_seconds(), range);
  }
  for (v1::DialnormChange& change : *response.mutable_dialnorm_changes())
    NameTime(namer, change.time_seconds(), change);
  v1::Segment covered =
      ToProto(Segment{.start_seconds = whole.span.start_seconds,
                      .end_seconds = whole.span.end_seconds});
  NameTimes(namer, covered);
  if (!covered.start_clock().empty() || !covered.start_timecode().empty())
    *response.mutable_covered() = covered;
  for (size_t index = 0; index < measured.segments.size(); ++index) {
    auto& listed = *response.add_segments();
    *listed.mutable_segment() = ToProto(measured.segments[index]);
    NameTimes(namer, *listed.mutable_segment());
    *listed.mutable_loudness() = ToProto(recording.segments[index].figures);
  }
}

// The response for one programme, or one whose `programmes` has a result or an
// error for each. `describe(result, response)` returns a status.
template <typename Response, typename Result, typename DescribeOne>
absl::StatusOr<Response> ToResponse(const MediaInput& input,
                                    const Selection& selection,
                                    const ProgrammeOutcomes<Result>& outcomes,
                                    DescribeOne describe) {
  const bool is_list = selection.is_several_programmes() || outcomes.size() > 1;
  Response response;
  response.set_input(input.display_name());
  const MeasuredProgramme* first = nullptr;
  for (const auto& [one, result] : outcomes) {
    Response& listed = is_list ? *response.add_programmes() : response;
    listed.set_input(input.display_name());
    if (result.ok()) {
      RETURN_IF_ERROR(At(input.display_name(), describe(*result, listed)));
      if (first == nullptr) first = &result->measured;
      const std::string warning = CompareRenditions(*first, result->measured);
      if (warning.empty()) continue;
      listed.add_warnings(warning);
      response.add_warnings(warning);
      continue;
    }
    if (one.track != 0) listed.mutable_audio()->add_tracks(one.track);
    *listed.mutable_error() = ToProto(result.status());
  }
  return response;
}

}  // namespace loudmill

#endif  // SERVICE_JOBS_METERING_PROTOS_H_

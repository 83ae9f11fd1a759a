#include "service/jobs/measure.h"

#include <optional>
#include <string>
#include <vector>

#include "analysis/compliance/metadata.h"
#include "service/jobs/boxes/box_maker.h"
#include "service/jobs/each_programme.h"
#include "service/jobs/measure_programme.h"

namespace loudmill {
namespace {

absl::StatusOr<v1::MeasureResponse> MeasureOne(
    const v1::MeasureRequest& request, JobContext& context) {
  // Boxes and metadata describe the plain signal, not what a listener hears.
  const bool is_plain = request.listening().ByteSizeLong() == 0;
  ASSIGN_OR_RETURN(
      const auto programme,
      Programme::Open(
          request.media(), request.selection(), context,
          {.listening = is_plain ? nullptr : &request.listening()}));
  std::optional<BoxMaker> boxes;
  if (is_plain) {
    boxes.emplace(*programme, request.media(), request.selection(), context);
  }
  v1::MeasureResponse response;
  ASSIGN_OR_RETURN(MeasuredProgramme measured,
                   MeasureInto(request, {}, *programme, response));
  std::vector<std::string>& warnings = measured.notes.warnings;
  if (boxes) {
    const LoudnessFigures& figures = measured.recording.whole.figures;
    ASSIGN_OR_RETURN(*response.mutable_boxes(),
                     boxes->Describe(figures, warnings));
    for (const Finding& finding :
         FindWrongMetadata(measured.comparable_metadata(), figures)) {
      warnings.push_back(finding.message);
    }
  }
  response.mutable_warnings()->Assign(warnings.begin(), warnings.end());
  return response;
}

}  // namespace

absl::StatusOr<v1::MeasureResponse> RunMeasure(
    const v1::MeasureRequest& request, JobContext& context) {
  return ForEachProgramme(
      request, context, [](const v1::MeasureRequest& one, JobContext& its) {
        return NamingInput(one.media(), MeasureOne(one, its));
      });
}

}  // namespace loudmill

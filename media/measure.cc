#include "media/measure.h"

#include <string>
#include <vector>

#include "analysis/compliance/metadata.h"
#include "audio/status.h"
#include "media/tag/box_maker.h"

namespace loudmill {
namespace {

absl::StatusOr<MeasureResult> MeasureOne(const MeasureOptions& options,
                                         const Selection& selection,
                                         JobContext& context) {
  ASSIGN_OR_RETURN(const auto programme,
                   Programme::Open(options.input, selection, context,
                                   {.listening = options.listening,
                                    .may_read_ahead = true}));
  std::optional<BoxMaker> boxes;
  if (options.listening == Listening{}) {
    boxes.emplace(*programme, options.input, selection, context);
  }
  MeasureResult result;
  ASSIGN_OR_RETURN(result.measured, MeasureProgramme(*programme, selection,
                                                     options.metering, {}));
  if (!boxes) return result;
  std::vector<std::string>& warnings = result.measured.notes.warnings;
  const LoudnessFigures& figures = result.measured.recording.whole.figures;
  ASSIGN_OR_RETURN(result.boxes, boxes->All(figures, warnings));
  result.coded_layout = programme->decoder().format().layout;
  for (const Finding& finding :
       FindWrongMetadata(result.measured.comparable_metadata(), figures)) {
    warnings.push_back(finding.message);
  }
  return result;
}

}  // namespace

absl::StatusOr<ProgrammeOutcomes<MeasureResult>> Measure(
    const MeasureOptions& options, JobContext& context) {
  return ForEachProgramme<MeasureResult>(
      options.input, options.selection, context,
      [&](const Selection& one, JobContext& its) {
        return MeasureOne(options, one, its);
      });
}

}  // namespace loudmill

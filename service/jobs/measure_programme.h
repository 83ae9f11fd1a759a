// The part that measuring and checking share.

#ifndef SERVICE_JOBS_MEASURE_PROGRAMME_H_
#define SERVICE_JOBS_MEASURE_PROGRAMME_H_

#include "absl/status/statusor.h"
#include "analysis/figures.h"
#include "audio/status.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/loudness_boxes.h"
#include "service/jobs/programme.h"

namespace loudmill {

absl::StatusOr<LoudnessFigures> MeasureToEnd(BlockSource& source);

// Measures what `request` selects, and fills in the fields that
// MeasureResponse and CheckResponse have in common.
template <typename Request, typename Response>
absl::StatusOr<LoudnessFigures> MeasureInto(const Request& request,
                                            JobContext& context,
                                            Response& response) {
  ASSIGN_OR_RETURN(
      const auto programme,
      Programme::Open(request.media(), request.selection(), context));
  ASSIGN_OR_RETURN(LoudnessFigures figures, MeasureToEnd(*programme));
  std::vector<std::string> warnings = programme->notes().warnings;
  response.set_input(InputName(request.media()));
  programme->Describe(*response.mutable_audio());
  *response.mutable_loudness() = ToProto(figures);
  ASSIGN_OR_RETURN(*response.mutable_boxes(), MakeBoxes(figures, warnings));
  for (const std::string& warning : warnings) response.add_warnings(warning);
  return figures;
}

}  // namespace loudmill

#endif  // SERVICE_JOBS_MEASURE_PROGRAMME_H_

#include "service/jobs/measure.h"

#include "audio/status.h"
#include "media/measure.h"
#include "service/jobs/box_protos.h"
#include "service/jobs/metering_protos.h"

namespace loudmill {

absl::StatusOr<v1::MeasureResponse> RunMeasure(
    const v1::MeasureRequest& request, JobContext& context) {
  const MeasureOptions options = {.input = FromProto(request.media()),
                                  .selection = FromProto(request.selection()),
                                  .metering = FromProto(request.metering()),
                                  .listening = FromProto(request.listening())};
  ASSIGN_OR_RETURN(const auto outcomes, Measure(options, context));
  return ToResponse<v1::MeasureResponse>(
      options.input, options.selection, outcomes,
      [](const MeasureResult& result, v1::MeasureResponse& response) {
        Describe(result.measured, response);
        if (result.boxes) {
          ASSIGN_OR_RETURN(*response.mutable_boxes(),
                           DescribeBoxes(*result.boxes, result.coded_layout));
        }
        return absl::OkStatus();
      });
}

}  // namespace loudmill

#include "service/jobs/measure.h"

#include "service/jobs/measure_programme.h"

namespace loudmill {

absl::StatusOr<v1::MeasureResponse> RunMeasure(
    const v1::MeasureRequest& request, JobContext& context) {
  v1::MeasureResponse response;
  RETURN_IF_ERROR(At(InputName(request.media()),
                     MeasureInto(request, context, response).status()));
  return response;
}

}  // namespace loudmill

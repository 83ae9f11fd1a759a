#ifndef SERVICE_JOBS_MEASURE_H_
#define SERVICE_JOBS_MEASURE_H_

#include "absl/status/statusor.h"
#include "media/job_context.h"
#include "proto/measure.pb.h"

namespace loudmill {

// Errors name the input.
absl::StatusOr<v1::MeasureResponse> RunMeasure(
    const v1::MeasureRequest& request, JobContext& context);

}  // namespace loudmill

#endif  // SERVICE_JOBS_MEASURE_H_

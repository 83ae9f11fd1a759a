#ifndef SERVICE_JOBS_INSPECT_H_
#define SERVICE_JOBS_INSPECT_H_

#include "absl/status/statusor.h"
#include "media/job_context.h"
#include "proto/inspect.pb.h"

namespace loudmill {

// Errors name the input.
absl::StatusOr<v1::InspectResponse> RunInspect(
    const v1::InspectRequest& request, JobContext& context);

}  // namespace loudmill

#endif  // SERVICE_JOBS_INSPECT_H_

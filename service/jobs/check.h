#ifndef SERVICE_JOBS_CHECK_H_
#define SERVICE_JOBS_CHECK_H_

#include "absl/status/statusor.h"
#include "media/job_context.h"
#include "proto/check.pb.h"

namespace loudmill {

// Errors name the input.
absl::StatusOr<v1::CheckResponse> RunCheck(const v1::CheckRequest& request,
                                           JobContext& context);

}  // namespace loudmill

#endif  // SERVICE_JOBS_CHECK_H_

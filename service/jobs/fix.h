#ifndef SERVICE_JOBS_FIX_H_
#define SERVICE_JOBS_FIX_H_

#include "absl/status/statusor.h"
#include "media/job_context.h"
#include "proto/fix.pb.h"

namespace loudmill {

// Errors name the input, or the output if that is where they arose.
absl::StatusOr<v1::FixResponse> RunFix(const v1::FixRequest& request,
                                       JobContext& context);

}  // namespace loudmill

#endif  // SERVICE_JOBS_FIX_H_

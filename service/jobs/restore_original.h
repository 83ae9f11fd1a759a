#ifndef SERVICE_JOBS_RESTORE_ORIGINAL_H_
#define SERVICE_JOBS_RESTORE_ORIGINAL_H_

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "proto/decode.pb.h"
#include "service/jobs/job_context.h"

namespace loudmill {

// RunDecode() for `DecodeRequest.original`. Errors do not name the input.
absl::Status RestoreOriginal(
    const v1::DecodeRequest& request, JobContext& context,
    absl::FunctionRef<absl::Status(const v1::DecodeResponse&)> send);

}  // namespace loudmill

#endif  // SERVICE_JOBS_RESTORE_ORIGINAL_H_

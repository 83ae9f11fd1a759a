#ifndef SERVICE_JOBS_DECODE_H_
#define SERVICE_JOBS_DECODE_H_

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "media/job_context.h"
#include "proto/decode.pb.h"

namespace loudmill {

// `send` blocks while the client is behind. Errors name the input.
absl::Status RunDecode(
    const v1::DecodeRequest& request, JobContext& context,
    absl::FunctionRef<absl::Status(const v1::DecodeResponse&)> send);

}  // namespace loudmill

#endif  // SERVICE_JOBS_DECODE_H_

#ifndef SERVICE_JOBS_TRANSCODE_H_
#define SERVICE_JOBS_TRANSCODE_H_

#include "absl/status/statusor.h"
#include "analysis/gain/limiter.h"
#include "media/job_context.h"
#include "proto/transcode.pb.h"

namespace loudmill {

v1::Limiting ToProto(const Limiting& limiting);

// Errors name the input.
absl::StatusOr<v1::TranscodeResponse> RunTranscode(
    const v1::TranscodeRequest& request, JobContext& context);

}  // namespace loudmill

#endif  // SERVICE_JOBS_TRANSCODE_H_

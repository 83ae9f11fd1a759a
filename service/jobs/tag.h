#ifndef SERVICE_JOBS_TAG_H_
#define SERVICE_JOBS_TAG_H_

#include "absl/status/statusor.h"
#include "media/job_context.h"
#include "proto/tag.pb.h"

namespace loudmill {

// Errors name the input, or the output if that is where they arose.
absl::StatusOr<v1::TagResponse> RunTag(const v1::TagRequest& request,
                                       JobContext& context);

}  // namespace loudmill

#endif  // SERVICE_JOBS_TAG_H_

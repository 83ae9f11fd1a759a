#ifndef SERVICE_FARM_SUBMIT_H_
#define SERVICE_FARM_SUBMIT_H_

#include <string>

#include "absl/status/statusor.h"
#include "proto/jobs.pb.h"
#include "service/farm/farm.h"

namespace loudmill {

// A batch with a job that is wrong is refused whole. One that fails later may
// be stored in part, and the same idempotency key then completes it.
absl::StatusOr<v1::SubmitJobsResponse> SubmitJobs(
    Farm& farm, const std::string& client,
    const v1::SubmitJobsRequest& request);

}  // namespace loudmill

#endif  // SERVICE_FARM_SUBMIT_H_

// What a client may ask about its stored jobs. See proto/jobs.proto.

#ifndef SERVICE_FARM_QUERIES_H_
#define SERVICE_FARM_QUERIES_H_

#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "proto/jobs.pb.h"
#include "service/farm/farm.h"
#include "service/runtime/requester.h"

namespace loudmill {

absl::StatusOr<v1::Job> GetJob(Farm& farm, const std::string& client,
                               const v1::GetJobRequest& request);

absl::StatusOr<v1::ListJobsResponse> ListJobs(
    Farm& farm, const std::string& client, const v1::ListJobsRequest& request);

absl::StatusOr<v1::CancelJobsResponse> CancelJobs(
    Farm& farm, const std::string& client,
    const v1::CancelJobsRequest& request);

// Polls the store, so that any daemon can follow any job.
absl::Status WatchJobs(Farm& farm, Requester& watcher,
                       const v1::WatchJobsRequest& request);

}  // namespace loudmill

#endif  // SERVICE_FARM_QUERIES_H_

#ifndef CLI_JOBS_JOBS_CLIENT_H_
#define CLI_JOBS_JOBS_CLIENT_H_

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "cli/client/client.h"
#include "cli/flags/arguments.h"
#include "proto/jobs.pb.h"

namespace loudmill::cli {

inline constexpr absl::string_view kJobKinds =
    "measure|check|fix|inspect|decode|tag|transcode";

// `own`, and then --json and the server's flags.
std::vector<Flag> JobsFlags(std::vector<Flag> own = {});

// To --server, or else to the address that `serve` takes by default.
absl::StatusOr<Client> ConnectForJobs(Arguments arguments);

using OnJob = absl::FunctionRef<void(const v1::Job&)>;

// Every page of a list.
absl::Status ListAll(const Client& client, v1::ListJobsRequest request,
                     OnJob on_job);

// Follows jobs until all have ended, through restarts of the daemon, with
// progress on the terminal. Each job's end is reported once.
absl::Status WatchAll(const Client& client, const std::vector<std::string>& ids,
                      OnJob on_change);

bool IsUnderWay(const v1::Job& job);

// "succeeded", or "running 40%".
std::string DescribeState(const v1::Job& job);

}  // namespace loudmill::cli

#endif  // CLI_JOBS_JOBS_CLIENT_H_

#ifndef SERVICE_FARM_STORED_KINDS_H_
#define SERVICE_FARM_STORED_KINDS_H_

#include <span>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "proto/jobs.pb.h"
#include "service/runtime/job_kind.h"

namespace loudmill {

// What runs each kind of `JobRequest`: the RPC that takes the same message.
class StoredKinds {
 public:
  explicit StoredKinds(std::span<const JobKind> rpc_kinds);

  // UNIMPLEMENTED for a kind that only a newer daemon knows.
  absl::StatusOr<const JobKind*> Find(const v1::JobRequest& request) const;

 private:
  std::vector<JobKind> kinds_;
};

// Puts a job's last response, or the result inside it, in its place.
absl::Status SetResult(const Message& response, v1::JobResult& result);

}  // namespace loudmill

#endif  // SERVICE_FARM_STORED_KINDS_H_

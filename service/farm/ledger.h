#ifndef SERVICE_FARM_LEDGER_H_
#define SERVICE_FARM_LEDGER_H_

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "proto/jobs.pb.h"
#include "service/farm/job_index.h"
#include "service/farm/store/store.h"
#include "service/farm/stored_job.pb.h"

namespace loudmill {

google::protobuf::Timestamp ToTimestamp(absl::Time time);
absl::Time FromTimestamp(const google::protobuf::Timestamp& timestamp);

bool HasEnded(const v1::Job& job);

// Moves `job` out of RUNNING or QUEUED, with `error` unless that is OK.
void SetState(v1::Job& job, v1::Job::State state, const absl::Status& error);

// The field of `request` that is set; null if none is.
const google::protobuf::FieldDescriptor* KindField(
    const v1::JobRequest& request);

using farm::StoredJob;

// The jobs in a store:
//
//   job.OWNER.BATCH.INDEX                    a StoredJob
//   result.job.OWNER.BATCH.INDEX.CLAIM.PART  a piece of its JobResult
//   result.job.OWNER.BATCH.INDEX.outcome     in a cluster, the job as it ended
//   index.OWNER.DIGITS                       see job_index.h
//   batch.OWNER.DIGEST                       a StoredBatch, by idempotency key
//
// OWNER stands for the client, so no id can reach another client's job.
class Ledger {
 public:
  explicit Ledger(std::unique_ptr<Store> store) : store_(std::move(store)) {}

  // Update() calls it once for each job that it ends. Set it while none runs.
  void set_on_job_ended(std::function<void(const StoredJob&)> call) {
    on_job_ended_ = std::move(call);
  }

  size_t max_entry_bytes() const { return store_->max_value_bytes(); }

  static std::string OwnerOf(const std::string& client);
  static std::string JobId(const std::string& batch_id, size_t index);

  // INVALID_ARGUMENT unless `id` has the form of a job's id.
  static absl::StatusOr<std::string> KeyOf(const std::string& client,
                                           const std::string& id);

  static std::string IdOf(const std::string& key);

  // The keys of one batch, in order. It may take time for all that are stored.
  absl::StatusOr<std::vector<std::string>> BatchKeys(
      const std::string& client, const std::string& batch_id);

  // The keys of all clients' jobs.
  absl::StatusOr<std::vector<std::string>> AllKeys();

  // In the order of submission, or against it. It takes time only for the page.
  absl::StatusOr<std::vector<std::string>> Keys(const KeyPage& page);

  // The id of the batch that was first submitted with this request's key.
  absl::StatusOr<std::string> RememberBatch(
      const std::string& client, const v1::SubmitJobsRequest& request,
      const std::string& new_id);

  absl::Status AddMissing(std::span<const StoredJob> jobs);

  // For jobs that a submission stored, but may have died before it could list.
  absl::Status Index(std::span<const std::string> keys);

  absl::StatusOr<StoredJob> Get(const std::string& key);

  // Stores what `change` makes of the job, unless it returns false, and starts
  // again if someone else got in between. Returns the job as it now is.
  absl::StatusOr<StoredJob> Update(const std::string& key,
                                   absl::FunctionRef<bool(StoredJob&)> change);

  // Returns `result_parts`. The result counts only once the job names `claim`.
  absl::StatusOr<uint32_t> SaveResult(const std::string& key,
                                      const std::string& claim,
                                      const v1::JobResult& result);

  // In a cluster, a second copy for a server that missed the first. Call it
  // after the job's end, so that one change of leader does not take both.
  void CopyResult(const std::string& key, const std::string& claim,
                  const v1::JobResult& result);

  // The job as its client sees it, with its result if it has one.
  absl::StatusOr<v1::Job> WithResult(const std::string& key, StoredJob stored);

  // Erases the jobs that ended, and the idempotency keys that were first used,
  // before `time`. Stops early if `go_on` says so. Then it repairs the index.
  absl::Status ExpireBefore(absl::Time time, absl::FunctionRef<bool()> go_on);

 private:
  absl::StatusOr<Store::Entry> Read(const std::string& key, StoredJob& stored);
  absl::Status KeepOutcome(const std::string& key, const StoredJob& stored);
  absl::Status ExpireJobBefore(const std::string& key, absl::Time time);
  absl::Status ExpireBatchBefore(const std::string& key, absl::Time time);

  std::unique_ptr<Store> store_;
  JobIndex index_{*store_};  // Unless the store sorts its keys.
  std::atomic<bool> is_index_repaired_ = false;
  std::function<void(const StoredJob&)> on_job_ended_;
};

}  // namespace loudmill

#endif  // SERVICE_FARM_LEDGER_H_

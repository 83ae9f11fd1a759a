#ifndef SERVICE_FARM_ATTEMPT_H_
#define SERVICE_FARM_ATTEMPT_H_

#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "service/farm/farm.h"
#include "service/runtime/requester.h"

namespace loudmill {

// One attempt at a stored job that this daemon has claimed. Every write checks
// the claim, so an attempt that was taken for dead can change nothing.
class Attempt final : public Requester {
 public:
  Attempt(Farm& farm, Queue::Ticket ticket, StoredJob claimed)
      : farm_(farm), ticket_(std::move(ticket)), claimed_(std::move(claimed)) {}

  const std::string& key() const { return ticket_.key; }

  // Runs the job on this thread, stores its outcome and settles the ticket.
  void Run();

  // Stores the progress, and learns whether the job is still ours.
  void RenewLease();

  // Stops the job and queues it again, as if this attempt had not been.
  void GiveUp() { given_up_ = true; }

  const std::string& client() const override { return claimed_.client(); }
  absl::StatusOr<bool> Receive(Message& message) override;
  absl::Status Send(const Message& message) override;
  bool IsListening() override { return false; }
  absl::Status CheckWanted() override;
  absl::Status ApproveOutput(const std::string& path,
                             const std::string& replaced) override;
  bool OwnsOutput(const std::string& path) override;
  bool MeantToReplace(const std::string& version) override;
  void NoteProgress(const v1::Progress& progress) override;
  void NoteReading(uint64_t opened, uint64_t read) override;

 private:
  absl::Status RunRequest();
  absl::Status StoreOutcome(const absl::Status& outcome);
  absl::Status ChangeIfOurs(absl::FunctionRef<void(StoredJob&)> change);
  absl::Status Persist(absl::FunctionRef<absl::Status()> write);
  v1::Progress CurrentProgress();

  Farm& farm_;
  const Queue::Ticket ticket_;
  const StoredJob claimed_;
  v1::JobResult result_;
  std::atomic<bool> given_up_ = false;
  std::atomic<bool> lost_ = false;  // Cancelled, or another attempt's now.
  std::atomic<uint64_t> bytes_opened_ = 0;
  std::atomic<uint64_t> bytes_read_ = 0;
  std::mutex mutex_;
  std::optional<v1::Progress> progress_;
};

}  // namespace loudmill

#endif  // SERVICE_FARM_ATTEMPT_H_

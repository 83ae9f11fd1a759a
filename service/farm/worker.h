#ifndef SERVICE_FARM_WORKER_H_
#define SERVICE_FARM_WORKER_H_

#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "service/farm/attempt.h"
#include "service/farm/farm.h"
#include "service/runtime/threads.h"
#include "service/telemetry/log.h"

namespace loudmill {

// Takes stored jobs from the queue while this daemon has threads for them, and
// keeps their leases alive.
class Worker {
 public:
  explicit Worker(Farm& farm);

  // Gives up, and waits until its jobs are back in the queue.
  ~Worker();

  // Goes on with the jobs that it has.
  void StopTaking() { dispatcher_.Stop(); }

  // Stops the jobs that it has too. They lose no attempt by it.
  void GiveUp();

 private:
  // What a ticket's job calls for.
  enum class Step {
    kDrop,
    kLeaveToItsWorker,
    kAwaitExclusive,
    kFail,
    kRun,
    kRunExclusive
  };

  void TakeWhileThereIsRoom(const PeriodicTask& task);
  bool HasRoom();
  absl::Status Offer(const Queue::Ticket& ticket);
  Step Decide(const std::string& key, const StoredJob& stored);
  void Claim(StoredJob& stored) const;
  absl::Status Start(const Queue::Ticket& ticket, StoredJob claimed,
                     bool exclusive);
  std::vector<std::shared_ptr<Attempt>> Attempts();

  Farm& farm_;
  const std::string id_;

  std::mutex mutex_;
  std::condition_variable attempt_ended_;
  std::map<std::string, std::shared_ptr<Attempt>> attempts_;  // By job key.
  bool is_exclusive_ = false;  // No attempt may start beside the one.

  // The dispatcher's own.
  std::optional<Queue::Ticket> exclusive_ticket_;
  ErrorChangeLog errors_{"cannot take jobs"};

  PeriodicTask renewer_;
  PeriodicTask dispatcher_;
};

}  // namespace loudmill

#endif  // SERVICE_FARM_WORKER_H_

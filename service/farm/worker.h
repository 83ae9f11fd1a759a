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
#include "service/runtime/routine.h"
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
    kAwaitSolitude,
    kFail,
    kRun,
    kRunAlone
  };

  void TakeWhileThereIsRoom(const Routine& routine);
  bool HasRoom();
  absl::Status Offer(const Queue::Ticket& ticket);
  Step Decide(const std::string& key, const StoredJob& stored);
  void Claim(StoredJob& stored) const;
  void Start(const Queue::Ticket& ticket, StoredJob claimed, bool alone);
  std::vector<std::shared_ptr<Attempt>> Attempts();

  Farm& farm_;
  const std::string id_;

  std::mutex mutex_;
  std::condition_variable attempt_ended_;
  std::map<std::string, std::shared_ptr<Attempt>> attempts_;  // By job key.
  bool is_alone_ = false;  // The one attempt must have no company.

  // The dispatcher's own.
  std::optional<Queue::Ticket> awaiting_solitude_;
  TroubleLog trouble_{"cannot take jobs"};

  Routine renewer_;
  Routine dispatcher_;
};

}  // namespace loudmill

#endif  // SERVICE_FARM_WORKER_H_

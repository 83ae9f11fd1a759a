#ifndef SERVICE_FARM_QUEUE_QUEUE_H_
#define SERVICE_FARM_QUEUE_QUEUE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace loudmill {

// Durable reminders that a job wants a worker. Each is handed out at least
// once, and again if its taker dies; only the store says where the job stands.
// Any thread may call.
class Queue {
 public:
  static constexpr int kPriorities = 3;

  // The highest priority goes first. Within one, owners take turns.
  struct Lane {
    int priority;       // From 0.
    std::string owner;  // Letters and digits.
  };

  struct Ticket {
    std::string key;  // The job's, in the store.
    absl::Time pushed_at;
    std::string receipt;
  };

  struct Depth {
    uint64_t waiting = 0;
    uint64_t taken = 0;
  };

  virtual ~Queue() = default;

  virtual absl::Status Push(const Lane& lane,
                            std::span<const std::string> keys) = 0;

  // The ticket whose turn it is, if any. Does not wait for one.
  virtual absl::StatusOr<std::optional<Ticket>> Take() = 0;

  // These need not report failure: the ticket then merely comes round again.
  virtual void KeepAlive(const Ticket& ticket) = 0;
  virtual void PutBack(const Ticket& ticket, absl::Duration delay) = 0;
  virtual void Remove(const Ticket& ticket) = 0;

  virtual absl::StatusOr<Depth> depth() = 0;

  // Whether other daemons may be taking from it.
  virtual bool is_shared() const = 0;
};

}  // namespace loudmill

#endif  // SERVICE_FARM_QUEUE_QUEUE_H_

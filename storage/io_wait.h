#ifndef STORAGE_IO_WAIT_H_
#define STORAGE_IO_WAIT_H_

#include <chrono>

#include "absl/functional/function_ref.h"

namespace loudmill {

// Hears when its thread has come to wait for bytes more than it works, so that
// a pool can give the thread's place to another. In force on the thread that
// makes it, for as long as it lives.
class IoWaitObserver {
 public:
  IoWaitObserver();
  IoWaitObserver(const IoWaitObserver&) = delete;
  IoWaitObserver& operator=(const IoWaitObserver&) = delete;
  virtual ~IoWaitObserver();

  virtual void OnStall() = 0;
  virtual void OnResume() = 0;

 private:
  using Clock = std::chrono::steady_clock;
  friend void AwaitIo(
      absl::FunctionRef<bool(std::chrono::milliseconds)> wait_for);

  IoWaitObserver* outer_;
  Clock::duration patience_;  // Waiting spends it, and working earns it.
  Clock::time_point working_since_ = Clock::now();
};

// Every wait for a client or a server goes through here. Calls `wait_for`,
// which waits no longer than it is told, until it returns true.
void AwaitIo(absl::FunctionRef<bool(std::chrono::milliseconds)> wait_for);

}  // namespace loudmill

#endif  // STORAGE_IO_WAIT_H_

#ifndef SERVICE_RUNTIME_THREADS_H_
#define SERVICE_RUNTIME_THREADS_H_

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "absl/status/statusor.h"

namespace loudmill {

// RESOURCE_EXHAUSTED where std::thread would throw, as at a container's limit
// on processes.
absl::StatusOr<std::thread> StartThread(std::function<void()> run);

// A thread that takes a step at once, and then again after each `period`.
// Declare it after the members that the step uses.
class PeriodicTask {
 public:
  PeriodicTask(std::chrono::nanoseconds period,
               std::function<void(PeriodicTask&)> step);
  ~PeriodicTask() { Stop(); }

  // Takes the next step without waiting for its time.
  void RunNow();

  // Waits for the step that is under way.
  void Stop();

  // For a long step to ask.
  bool is_stopping() const { return stopping_; }

 private:
  std::mutex mutex_;
  std::condition_variable woken_;
  bool is_due_ = false;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_THREADS_H_

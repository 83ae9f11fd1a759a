#ifndef AUDIO_IDLE_THREADS_H_
#define AUDIO_IDLE_THREADS_H_

#include <cstddef>
#include <functional>
#include <memory>

#include "absl/functional/function_ref.h"

namespace loudmill {

// A task in progress. Destroying it waits for the task, or runs it if no idle
// thread has begun to.
class PendingTask {
 public:
  virtual ~PendingTask() = default;
};
using Errand = PendingTask;  // As the first release called it.

// Lends one job the threads that no other job is using. This base class lends
// none. Results must not depend on how many there are.
class IdleThreads {
 public:
  virtual ~IdleThreads() = default;

  // How many could help now, besides the caller.
  virtual size_t count() const { return 0; }

  // Runs task(0) to task(tasks - 1), in any order, on the caller and on idle
  // threads, and returns when all are done.
  virtual void ForEach(size_t tasks, absl::FunctionRef<void(size_t)> task) {
    for (size_t i = 0; i < tasks; ++i) task(i);
  }

  // Hands `task` to an idle thread while the caller goes on. Null if it has
  // been done already. It must not throw, nor wait, as it holds a thread.
  // NOLINTNEXTLINE(performance-unnecessary-value-param): overriders keep it.
  virtual std::unique_ptr<PendingTask> Start(std::function<void()> task) {
    task();
    return nullptr;
  }
};

}  // namespace loudmill

#endif  // AUDIO_IDLE_THREADS_H_

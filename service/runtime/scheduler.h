#ifndef SERVICE_RUNTIME_SCHEDULER_H_
#define SERVICE_RUNTIME_SCHEDULER_H_

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "absl/status/status.h"
#include "audio/idle_threads.h"
#include "audio/limits.h"

namespace loudmill {

// A bounded pool with a bounded queue, in which clients take turns. Threads
// start when first needed, and those without a job help the jobs that ask,
// under those jobs' limits. If the system gives it no further thread, it goes
// on with those that it has.
//
// A task that stalls in AwaitIo() gives its place to the next, which gets a
// further thread. It still counts against the queue's bound, and goes on at
// once when its bytes come.
class Scheduler final : public IdleThreads {
 public:
  struct Task {
    std::string client = {};
    std::function<void()> run = {};
    // Optional. A full queue drops the tasks that answer true.
    std::function<bool()> is_abandoned = {};
  };

  struct Load {
    size_t running = 0;
    size_t queued = 0;
    size_t stalled = 0;  // Of those that run.
  };

  // `max_queued` counts the tasks beyond those that have a thread.
  Scheduler(size_t threads, size_t max_queued);

  // Runs what is queued first.
  ~Scheduler() override;

  // RESOURCE_EXHAUSTED if the queue is full, UNAVAILABLE after Close().
  absl::Status Submit(Task task);

  // Submit() for a caller that bounds its own tasks. It is refused only if not
  // one thread can be started.
  absl::Status Admit(Task task);

  // Refuses further tasks.
  void Close();

  // Whether every task has finished within `timeout`.
  bool AwaitIdle(std::chrono::milliseconds timeout);

  size_t threads() const { return max_threads_; }
  Load load() const;

  size_t count() const override;
  void ForEach(size_t tasks, absl::FunctionRef<void(size_t)> task) override;
  std::unique_ptr<PendingTask> Start(std::function<void()> task) override;

 private:
  // One client's tasks, oldest first. Never empty.
  using Lane = std::deque<Task>;

  // A ForEach() or a Start() in progress.
  struct SharedWork {
    absl::FunctionRef<void(size_t)> task;
    size_t tasks;
    bool is_brief = false;  // And soon followed by the next.
    const InputLimits* limits = LimitScope::current();
    size_t helpers = 0;  // That it asked for.
    size_t started = 0;
    size_t finished = 0;
  };

  class OfferedTask;
  class Stalls;

  absl::Status StartThreads(size_t wanted);
  bool IsFull() const;
  size_t Working() const { return load_.running - load_.stalled; }
  bool MayRunTask() const;
  bool MayHelp() const;
  void Enqueue(Task task);
  void DropAbandoned();
  void Wake(size_t threads);
  void Work();
  void Spin(std::unique_lock<std::mutex>& lock,
            absl::FunctionRef<bool()> is_over);
  void Offer(SharedWork& work, size_t helpers);
  void Complete(SharedWork& work, std::unique_lock<std::mutex>& lock);
  void RunNextTask(std::unique_lock<std::mutex>& lock);
  void RunNextPart(SharedWork& work, std::unique_lock<std::mutex>& lock);

  const size_t max_threads_;
  const size_t max_queued_;

  mutable std::mutex mutex_;
  std::condition_variable work_arrived_;
  std::condition_variable work_finished_;
  std::list<Lane> lanes_;               // The next turn is the first's.
  std::list<SharedWork*> shared_work_;  // Those with parts left to start.
  Load load_;
  size_t helping_ = 0;
  size_t stalled_helpers_ = 0;         // Of those.
  std::atomic<uint64_t> changes_ = 0;  // Of all that Spin() waits for.
  bool closed_ = false;
  bool stopping_ = false;
  std::list<std::thread> threads_;
};

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_SCHEDULER_H_

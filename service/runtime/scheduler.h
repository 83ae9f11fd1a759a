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
#include <vector>

#include "absl/status/status.h"
#include "audio/idle_threads.h"

namespace loudmill {

// A bounded pool with a bounded queue, in which clients take turns. Threads
// start when first needed, and those without a job help the jobs that ask.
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
  };

  // `max_queued` counts the tasks beyond those that have a thread.
  Scheduler(size_t threads, size_t max_queued);

  // Runs what is queued first.
  ~Scheduler() override;

  // RESOURCE_EXHAUSTED if the queue is full, UNAVAILABLE after Close().
  absl::Status Submit(Task task);

  // Submit() for a caller that bounds its own tasks, and is never refused.
  void Admit(Task task);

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

  // A ForEach() or an errand in progress.
  struct Loan {
    absl::FunctionRef<void(size_t)> task;
    size_t tasks;
    bool is_errand = false;  // Short, and soon followed by the next.
    size_t started = 0;
    size_t finished = 0;
  };

  class OfferedTask;

  bool IsFull() const;
  void Enqueue(Task task);
  void DropAbandoned();
  void Wake(size_t threads);
  void Work();
  void Linger(std::unique_lock<std::mutex>& lock,
              absl::FunctionRef<bool()> is_over);
  void Offer(Loan& loan, size_t helpers);
  void Complete(Loan& loan, std::unique_lock<std::mutex>& lock);
  void RunNextTask(std::unique_lock<std::mutex>& lock);
  void RunNextPart(Loan& loan, std::unique_lock<std::mutex>& lock);

  const size_t max_threads_;
  const size_t max_queued_;

  mutable std::mutex mutex_;
  std::condition_variable work_arrived_;
  std::condition_variable work_finished_;
  std::list<Lane> lanes_;   // The next turn is the first's.
  std::list<Loan*> loans_;  // Those with parts left to start.
  Load load_;
  size_t lent_ = 0;
  std::atomic<uint64_t> changes_ = 0;  // Of all that Linger() waits for.
  bool closed_ = false;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_SCHEDULER_H_

#include "service/scheduler/scheduler.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

namespace loudmill {

Scheduler::Scheduler(size_t threads, size_t max_queued)
    : max_threads_(threads), max_queued_(max_queued) {}

Scheduler::~Scheduler() {
  {
    std::unique_lock lock(mutex_);
    closed_ = true;
    work_finished_.wait(lock,
                        [&] { return load_.running + load_.queued == 0; });
    stopping_ = true;
  }
  work_arrived_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

absl::Status Scheduler::Submit(Task task) {
  const std::lock_guard lock(mutex_);
  if (closed_) return absl::UnavailableError("the daemon is shutting down");
  if (IsFull()) DropAbandoned();
  if (IsFull()) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the queue is full: ", max_threads_, " running and ",
                     max_queued_, " waiting; try again later"));
  }
  Enqueue(std::move(task));
  return absl::OkStatus();
}

void Scheduler::Admit(Task task) {
  const std::lock_guard lock(mutex_);
  Enqueue(std::move(task));
}

void Scheduler::Close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
}

bool Scheduler::AwaitIdle(std::chrono::milliseconds timeout) {
  std::unique_lock lock(mutex_);
  return work_finished_.wait_for(
      lock, timeout, [&] { return load_.running + load_.queued == 0; });
}

Scheduler::Load Scheduler::load() const {
  const std::lock_guard lock(mutex_);
  return load_;
}

size_t Scheduler::count() const {
  const std::lock_guard lock(mutex_);
  return max_threads_ -
         std::min(max_threads_, load_.running + load_.queued + lent_);
}

void Scheduler::ForEach(size_t tasks, absl::FunctionRef<void(size_t)> task) {
  if (tasks == 0) return;
  Loan loan = {.task = task, .tasks = tasks};
  std::unique_lock lock(mutex_);
  loans_.push_back(&loan);
  Wake(std::min(tasks - 1, max_threads_));
  while (loan.started < tasks) RunNextPart(loan, lock);
  work_finished_.wait(lock, [&] { return loan.finished == tasks; });
}

bool Scheduler::IsFull() const {
  const size_t tasks = load_.running + load_.queued;
  return tasks >= max_threads_ && tasks - max_threads_ >= max_queued_;
}

void Scheduler::Enqueue(Task task) {
  auto lane = std::find_if(lanes_.begin(), lanes_.end(), [&](const Lane& it) {
    return it.front().client == task.client;
  });
  if (lane == lanes_.end()) lane = lanes_.emplace(lanes_.end());
  lane->push_back(std::move(task));
  ++load_.queued;
  Wake(1);
}

void Scheduler::DropAbandoned() {
  for (Lane& lane : lanes_) {
    load_.queued -= std::erase_if(lane, [](const Task& task) {
      return task.is_abandoned && task.is_abandoned();
    });
  }
  lanes_.remove_if([](const Lane& lane) { return lane.empty(); });
}

void Scheduler::Wake(size_t threads) {
  const size_t wanted =
      load_.running + load_.queued + lent_ + (loans_.empty() ? 0 : threads);
  while (threads_.size() < std::min(wanted, max_threads_)) {
    threads_.emplace_back([this] { Work(); });
  }
  for (size_t i = 0; i < threads; ++i) work_arrived_.notify_one();
}

void Scheduler::Work() {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    // A helper comes back here after each part, so a new job waits for one part
    // at most.
    if (!lanes_.empty()) {
      RunNextTask(lock);
    } else if (!loans_.empty()) {
      ++lent_;
      RunNextPart(*loans_.front(), lock);
      --lent_;
    } else {
      work_arrived_.wait(lock);
    }
  }
}

void Scheduler::RunNextTask(std::unique_lock<std::mutex>& lock) {
  Task task = std::move(lanes_.front().front());
  lanes_.front().pop_front();
  if (lanes_.front().empty()) {
    lanes_.pop_front();
  } else {
    lanes_.splice(lanes_.end(), lanes_, lanes_.begin());
  }
  --load_.queued;
  ++load_.running;
  lock.unlock();
  task.run();
  task = {};
  lock.lock();
  --load_.running;
  work_finished_.notify_all();
}

void Scheduler::RunNextPart(Loan& loan, std::unique_lock<std::mutex>& lock) {
  const size_t part = loan.started++;
  if (loan.started == loan.tasks) loans_.remove(&loan);
  lock.unlock();
  loan.task(part);
  lock.lock();
  if (++loan.finished == loan.tasks) work_finished_.notify_all();
}

}  // namespace loudmill

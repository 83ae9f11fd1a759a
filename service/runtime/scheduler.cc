#include "service/runtime/scheduler.h"

#include <algorithm>
#include <exception>
#include <utility>

#include "absl/strings/str_cat.h"

namespace loudmill {
namespace {

// About the time that an errand takes.
constexpr std::chrono::microseconds kLingerTime(400);

}  // namespace

class Scheduler::OfferedTask final : public PendingTask {
 public:
  OfferedTask(Scheduler& scheduler, std::function<void()> task)
      : scheduler_(scheduler),
        task_([task = std::move(task)](size_t /*part*/) { task(); }) {
    const std::lock_guard lock(scheduler_.mutex_);
    scheduler_.Offer(loan_, 1);
  }

  ~OfferedTask() override {
    std::unique_lock lock(scheduler_.mutex_);
    scheduler_.Complete(loan_, lock);
  }

 private:
  Scheduler& scheduler_;
  std::function<void(size_t)> task_;
  Loan loan_ = {.task = task_, .tasks = 1, .is_errand = true};
};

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
  // Lent threads count, as they are soon back.
  return max_threads_ - std::min(max_threads_, load_.running + load_.queued);
}

void Scheduler::ForEach(size_t tasks, absl::FunctionRef<void(size_t)> task) {
  if (tasks == 0) return;
  // A part that runs out of memory must end its job, and not the daemon.
  std::exception_ptr thrown;
  const auto guarded = [&](size_t part) {
    try {
      task(part);
    } catch (...) {
      const std::lock_guard lock(mutex_);
      thrown = std::current_exception();
    }
  };
  Loan loan = {.task = guarded, .tasks = tasks};
  std::unique_lock lock(mutex_);
  Offer(loan, std::min(tasks - 1, max_threads_));
  Complete(loan, lock);
  if (thrown) std::rethrow_exception(thrown);
}

std::unique_ptr<PendingTask> Scheduler::Start(std::function<void()> task) {
  return std::make_unique<OfferedTask>(*this, std::move(task));
}

void Scheduler::Offer(Loan& loan, size_t helpers) {
  loans_.push_back(&loan);
  Wake(helpers);
}

void Scheduler::Complete(Loan& loan, std::unique_lock<std::mutex>& lock) {
  while (loan.started < loan.tasks) RunNextPart(loan, lock);
  const auto is_finished = [&] { return loan.finished == loan.tasks; };
  if (loan.is_errand) Linger(lock, is_finished);
  work_finished_.wait(lock, is_finished);
}

// Waits for a moment without sleeping. On a virtual machine Linux tends to wake
// a thread on its waker's core, and two that wake each other then take turns.
void Scheduler::Linger(std::unique_lock<std::mutex>& lock,
                       absl::FunctionRef<bool()> is_over) {
  const auto deadline = std::chrono::steady_clock::now() + kLingerTime;
  while (!is_over()) {
    const uint64_t seen = changes_;
    lock.unlock();
    while (changes_ == seen || !lock.try_lock()) {
      if (std::chrono::steady_clock::now() > deadline) {
        lock.lock();
        return;
      }
      std::this_thread::yield();
    }
  }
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
  ++changes_;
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
      const bool is_errand = loans_.front()->is_errand;
      ++lent_;
      RunNextPart(*loans_.front(), lock);
      --lent_;
      if (is_errand)
        Linger(lock, [&] { return !lanes_.empty() || !loans_.empty(); });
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
  if (++loan.finished < loan.tasks) return;
  ++changes_;
  work_finished_.notify_all();
}

}  // namespace loudmill

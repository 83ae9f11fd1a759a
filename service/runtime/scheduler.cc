#include "service/runtime/scheduler.h"

#include <algorithm>
#include <exception>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/reason.h"
#include "audio/status.h"
#include "service/runtime/threads.h"
#include "storage/io_wait.h"

namespace loudmill {
namespace {

// About the time that a task of Start() takes.
constexpr std::chrono::microseconds kSpinTime(400);

}  // namespace

class Scheduler::OfferedTask final : public PendingTask {
 public:
  OfferedTask(Scheduler& scheduler, std::function<void()> task)
      : scheduler_(scheduler),
        task_([task = std::move(task)](size_t /*part*/) { task(); }) {
    const std::lock_guard lock(scheduler_.mutex_);
    scheduler_.Offer(work_, 1);
  }

  ~OfferedTask() override {
    std::unique_lock lock(scheduler_.mutex_);
    scheduler_.Complete(work_, lock);
  }

 private:
  Scheduler& scheduler_;
  std::function<void(size_t)> task_;
  SharedWork work_ = {.task = task_, .tasks = 1, .is_brief = true};
};

// Keeps `count` of the threads that have stalled.
class Scheduler::Stalls final : public IoWaitObserver {
 public:
  Stalls(Scheduler& scheduler, size_t& count)
      : scheduler_(scheduler), count_(count) {}

  void OnStall() override {
    const std::lock_guard lock(scheduler_.mutex_);
    ++count_;
    scheduler_.Wake(1);
  }

  void OnResume() override {
    const std::lock_guard lock(scheduler_.mutex_);
    --count_;
  }

 private:
  Scheduler& scheduler_;
  size_t& count_;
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
  const absl::Status started = StartThreads(load_.running + load_.queued + 1);
  if (threads_.empty()) return started;
  if (IsFull()) DropAbandoned();
  if (IsFull()) {
    return WithReason(
        Reason::kQueueFull,
        absl::ResourceExhaustedError(absl::StrCat(
            "the queue is full: ", std::min(threads_.size(), max_threads_),
            " running and ", max_queued_, " waiting; try again later")));
  }
  Enqueue(std::move(task));
  return absl::OkStatus();
}

absl::Status Scheduler::Admit(Task task) {
  const std::lock_guard lock(mutex_);
  RETURN_IF_ERROR(StartThreads(1));
  Enqueue(std::move(task));
  return absl::OkStatus();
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
  // Helper threads count, as they are soon back.
  return max_threads_ - std::min(max_threads_, Working() + load_.queued);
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
  SharedWork work = {.task = guarded, .tasks = tasks};
  std::unique_lock lock(mutex_);
  Offer(work, std::min(tasks - 1, max_threads_));
  Complete(work, lock);
  if (thrown) std::rethrow_exception(thrown);
}

std::unique_ptr<PendingTask> Scheduler::Start(std::function<void()> task) {
  return std::make_unique<OfferedTask>(*this, std::move(task));
}

void Scheduler::Offer(SharedWork& work, size_t helpers) {
  work.helpers = helpers;
  shared_work_.push_back(&work);
  Wake(helpers);
}

void Scheduler::Complete(SharedWork& work, std::unique_lock<std::mutex>& lock) {
  while (work.started < work.tasks) RunNextPart(work, lock);
  const auto is_finished = [&] { return work.finished == work.tasks; };
  if (work.is_brief) Spin(lock, is_finished);
  if (is_finished()) return;
  lock.unlock();
  AwaitIo([&](std::chrono::milliseconds timeout) {  // As a helper may be.
    std::unique_lock again(mutex_);
    return work_finished_.wait_until(
        again, std::chrono::system_clock::now() + timeout, is_finished);
  });
  lock.lock();
}

// Waits for a moment without sleeping. On a virtual machine Linux tends to wake
// a thread on its waker's core, and two that wake each other then take turns.
void Scheduler::Spin(std::unique_lock<std::mutex>& lock,
                     absl::FunctionRef<bool()> is_over) {
  const auto deadline = std::chrono::steady_clock::now() + kSpinTime;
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

absl::Status Scheduler::StartThreads(size_t wanted) {
  const size_t most = max_threads_ + load_.stalled + stalled_helpers_;
  while (threads_.size() < std::min(wanted, most)) {
    std::list<std::thread> added(1);  // So that listing it cannot throw.
    ASSIGN_OR_RETURN(added.front(), StartThread([this] { Work(); }));
    threads_.splice(threads_.end(), added);
  }
  return absl::OkStatus();
}

bool Scheduler::IsFull() const {
  const size_t tasks = load_.running + load_.queued;
  const size_t places = std::min(threads_.size(), max_threads_);
  return tasks >= places && tasks - places >= max_queued_;
}

bool Scheduler::MayRunTask() const {
  return !lanes_.empty() && Working() < max_threads_;
}

bool Scheduler::MayHelp() const {
  return !shared_work_.empty() &&
         Working() + helping_ - stalled_helpers_ < max_threads_;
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
  size_t wanted = load_.running + load_.queued + helping_;
  for (const SharedWork* work : shared_work_) {
    wanted += std::min(work->helpers, work->tasks - work->started);
  }
  // A task waits its turn, and a job runs the parts that no helper takes.
  StartThreads(wanted).IgnoreError();
  ++changes_;
  for (size_t i = 0; i < threads; ++i) work_arrived_.notify_one();
}

void Scheduler::Work() {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    // A helper comes back here after each part, so a new job waits for one part
    // at most.
    if (MayRunTask()) {
      RunNextTask(lock);
    } else if (MayHelp()) {
      const bool is_brief = shared_work_.front()->is_brief;
      const Stalls stalls(*this, stalled_helpers_);
      ++helping_;
      RunNextPart(*shared_work_.front(), lock);
      --helping_;
      if (is_brief)
        Spin(lock, [&] { return !lanes_.empty() || !shared_work_.empty(); });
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
  {
    const Stalls stalls(*this, load_.stalled);
    task.run();
  }
  task = {};
  lock.lock();
  --load_.running;
  work_finished_.notify_all();
}

void Scheduler::RunNextPart(SharedWork& work,
                            std::unique_lock<std::mutex>& lock) {
  const size_t part = work.started++;
  if (work.started == work.tasks) shared_work_.remove(&work);
  lock.unlock();
  {
    const LimitScope scope(work.limits);
    work.task(part);
  }
  lock.lock();
  if (++work.finished < work.tasks) return;
  ++changes_;
  work_finished_.notify_all();
}

}  // namespace loudmill

#include "service/runtime/threads.h"

#include <exception>
#include <utility>

#include "absl/strings/str_cat.h"

namespace loudmill {

absl::StatusOr<std::thread> StartThread(std::function<void()> run) try {
  return std::thread(std::move(run));
} catch (const std::exception& error) {
  return absl::ResourceExhaustedError(
      absl::StrCat("cannot start a thread: ", error.what()));
}

PeriodicTask::PeriodicTask(std::chrono::nanoseconds period,
                           std::function<void(PeriodicTask&)> step)
    : thread_([this, period, step = std::move(step)] {
        while (!stopping_) {
          step(*this);
          std::unique_lock lock(mutex_);
          woken_.wait_for(lock, period, [&] { return is_due_; });
          is_due_ = false;
        }
      }) {}

void PeriodicTask::RunNow() {
  const std::lock_guard lock(mutex_);
  is_due_ = true;
  woken_.notify_one();
}

void PeriodicTask::Stop() {
  stopping_ = true;
  RunNow();
  if (thread_.joinable()) thread_.join();
}

}  // namespace loudmill

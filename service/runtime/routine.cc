#include "service/runtime/routine.h"

#include <utility>

namespace loudmill {

Routine::Routine(std::chrono::nanoseconds period,
                 std::function<void(Routine&)> step)
    : thread_([this, period, step = std::move(step)] {
        while (!stopping_) {
          step(*this);
          std::unique_lock lock(mutex_);
          hurried_.wait_for(lock, period, [&] { return is_due_; });
          is_due_ = false;
        }
      }) {}

void Routine::Hurry() {
  const std::lock_guard lock(mutex_);
  is_due_ = true;
  hurried_.notify_one();
}

void Routine::Stop() {
  stopping_ = true;
  Hurry();
  if (thread_.joinable()) thread_.join();
}

}  // namespace loudmill

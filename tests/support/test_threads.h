#ifndef TESTS_SUPPORT_TEST_THREADS_H_
#define TESTS_SUPPORT_TEST_THREADS_H_

#include <cstddef>
#include <functional>
#include <memory>
#include <thread>
#include <utility>

#include "audio/idle_threads.h"

namespace loudmill {

// Idle threads at their least convenient. Parts run last to first, so that none
// can lean on the one before it, and errands take turns to run at once, beside
// the caller, and as late as they may.
class TestThreads final : public IdleThreads {
 public:
  size_t count() const override { return idle; }

  void ForEach(size_t tasks, absl::FunctionRef<void(size_t)> task) override {
    for (size_t i = tasks; i-- > 0; ++parts_run) task(i);
  }

  std::unique_ptr<PendingTask> Start(std::function<void()> task) override {
    const size_t turn = errands_started++ % 3;
    if (turn == 0) return IdleThreads::Start(std::move(task));
    if (turn == 1) return std::make_unique<AtTheEnd>(std::move(task));
    return std::make_unique<AtTheEnd>(
        [thread = std::make_shared<std::thread>(task)] { thread->join(); });
  }

  size_t idle = 2;
  size_t parts_run = 0;
  size_t errands_started = 0;

 private:
  class AtTheEnd final : public PendingTask {
   public:
    explicit AtTheEnd(std::function<void()> task) : task_(std::move(task)) {}
    ~AtTheEnd() override { task_(); }

   private:
    std::function<void()> task_;
  };
};

}  // namespace loudmill

#endif  // TESTS_SUPPORT_TEST_THREADS_H_

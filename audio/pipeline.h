// How one long file is shared among threads.

#ifndef AUDIO_PIPELINE_H_
#define AUDIO_PIPELINE_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "absl/status/status.h"
#include "audio/idle_threads.h"

namespace loudmill {

// Takes batches through stages. Its owner keeps the batches in a ring of slots,
// fills them in turn, and gets them back in the same order. Idle threads run
// what is ready meanwhile, and so does the owner while it waits. A thread keeps
// to its batch if it can, as moving samples between cores costs as much as
// measuring them.
class Pipeline {
 public:
  struct Stage {
    std::function<absl::Status(size_t slot)> run;
    // It remembers nothing, so it may work on several batches at once.
    bool is_stateless = false;
  };

  Pipeline(IdleThreads& threads, size_t slots, std::vector<Stage> stages);
  // Waits for the stages that are running, and starts no other.
  ~Pipeline() { RecallHelpers(); }

  bool empty() const { return popped_ == pushed_; }
  bool full() const { return pushed_ - popped_ == batches_.size(); }
  size_t next_slot() const { return pushed_ % batches_.size(); }
  size_t oldest_slot() const { return popped_ % batches_.size(); }

  // Whether a thread is idle. Asking takes a lock that all jobs share, so a no
  // stands for some calls.
  bool HasHelp();

  // Sends next_slot() on its way.
  void Push();
  // Waits until oldest_slot() has passed all stages, and frees it. A batch that
  // fails goes no further, and holds back those behind it for good.
  absl::Status Pop();

 private:
  struct Batch {
    size_t stage = 0;  // The first that it has not passed.
    bool is_running = false;
    std::thread::id runner;  // The latest.
    absl::Status status;
    std::exception_ptr thrown;

    bool has_failed() const { return !status.ok() || thrown; }
  };
  struct Helper {
    std::unique_ptr<PendingTask> task;
    bool has_left = false;
  };

  bool IsReady(uint64_t number) const;
  bool KeepsFirstStage() const;
  std::optional<uint64_t> Choose(bool is_owner) const;
  void Run(uint64_t number, std::unique_lock<std::mutex>& lock);
  bool RunAnother();
  void CallHelpers();
  void RecallHelpers();
  void Help(Helper& helper);

  IdleThreads& threads_;
  const std::vector<Stage> stages_;

  std::mutex mutex_;
  std::vector<Batch> batches_;
  uint64_t pushed_ = 0;  // Only the owner changes these two.
  uint64_t popped_ = 0;
  bool is_recalling_ = false;
  // The time spent in the first stage, less that in the others.
  std::chrono::nanoseconds first_stage_lead_ = {};
  std::list<Helper> helpers_;
  uint64_t refusals_ = 0;
};

}  // namespace loudmill

#endif  // AUDIO_PIPELINE_H_

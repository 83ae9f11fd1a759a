#include "audio/pipeline.h"

#include <chrono>
#include <utility>

namespace loudmill {
namespace {

// A stage that takes longer is waiting for its input.
constexpr std::chrono::milliseconds kLongestStage(10);
constexpr uint64_t kRefusalsInARow = 16;

// The pipeline that this thread is running a stage of.
thread_local Pipeline* enclosing = nullptr;

}  // namespace

Pipeline::Pipeline(IdleThreads& threads, size_t slots,
                   std::vector<Stage> stages)
    : threads_(threads), stages_(std::move(stages)), batches_(slots) {}

bool Pipeline::HasHelp() {
  if (refusals_ % kRefusalsInARow == 0 && threads_.count() > 0) return true;
  ++refusals_;
  return false;
}

void Pipeline::Push() {
  {
    const std::lock_guard lock(mutex_);
    batches_[next_slot()] = {};
    ++pushed_;
  }
  CallHelpers();
}

absl::Status Pipeline::Pop() {
  std::unique_lock lock(mutex_);
  const Batch& oldest = batches_[oldest_slot()];
  auto idle_since = std::chrono::steady_clock::now();
  while (oldest.stage < stages_.size()) {
    if (oldest.thrown) std::rethrow_exception(oldest.thrown);
    if (!oldest.status.ok()) return oldest.status;
    const std::optional<uint64_t> number = Choose(/*is_owner=*/true);
    if (number) Run(*number, lock);
    lock.unlock();
    if (number || (enclosing != nullptr && enclosing->RunAnother())) {
      CallHelpers();
      idle_since = std::chrono::steady_clock::now();
    } else if (std::chrono::steady_clock::now() - idle_since < kLongestStage) {
      std::this_thread::yield();
    } else {
      RecallHelpers();  // That wait gives the thread's place to another job.
    }
    lock.lock();
  }
  ++popped_;
  return absl::OkStatus();
}

bool Pipeline::IsReady(uint64_t number) const {
  const Batch& batch = batches_[number % batches_.size()];
  if (batch.is_running || batch.has_failed() || batch.stage == stages_.size())
    return false;
  return number == popped_ || stages_[batch.stage].is_stateless ||
         batches_[(number - 1) % batches_.size()].stage > batch.stage;
}

// If all else waits for the first stage, the owner does nothing but that. The
// helpers are then free for whatever work that stage shares out.
bool Pipeline::KeepsFirstStage() const {
  return stages_.size() > 1 && !stages_[0].is_stateless &&
         first_stage_lead_.count() >= 0;
}

// The oldest of the thread's own, or else one that is nobody's, or else any.
std::optional<uint64_t> Pipeline::Choose(bool is_owner) const {
  std::optional<uint64_t> fresh;
  std::optional<uint64_t> foreign;
  for (uint64_t number = popped_; number < pushed_; ++number) {
    if (!IsReady(number)) continue;
    const Batch& batch = batches_[number % batches_.size()];
    if (KeepsFirstStage()) {
      if (is_owner == (batch.stage == 0)) return number;
      if (!is_owner) continue;
    } else if (batch.runner == std::this_thread::get_id()) {
      return number;
    }
    std::optional<uint64_t>& first = batch.stage == 0 ? fresh : foreign;
    if (!first) first = number;
  }
  return fresh ? fresh : foreign;
}

void Pipeline::Run(uint64_t number, std::unique_lock<std::mutex>& lock) {
  const size_t slot = number % batches_.size();
  Batch batch = batches_[slot];
  batches_[slot].is_running = true;
  batch.runner = std::this_thread::get_id();
  lock.unlock();
  const auto start = std::chrono::steady_clock::now();
  Pipeline* const outer = std::exchange(enclosing, this);
  // A stage that runs out of memory must end its job, and not the daemon.
  try {
    batch.status = stages_[batch.stage].run(slot);
  } catch (...) {
    batch.thrown = std::current_exception();
  }
  enclosing = outer;
  const auto time = std::chrono::steady_clock::now() - start;
  lock.lock();
  first_stage_lead_ += batch.stage == 0 ? time : -time;
  if (!batch.has_failed()) ++batch.stage;
  batches_[slot] = std::move(batch);
}

// For a stage that waits for a pipeline of its own, as reading does for
// unpacking.
bool Pipeline::RunAnother() {
  std::unique_lock lock(mutex_);
  const std::optional<uint64_t> number = Choose(/*is_owner=*/false);
  if (number) Run(*number, lock);
  return number.has_value();
}

void Pipeline::CallHelpers() {
  std::list<Helper> gone;
  size_t ready = 0;
  {
    const std::lock_guard lock(mutex_);
    for (auto next = helpers_.begin(); next != helpers_.end();) {
      const auto helper = next++;
      if (helper->has_left) gone.splice(gone.end(), helpers_, helper);
    }
    for (uint64_t number = popped_; number < pushed_; ++number)
      ready += IsReady(number) ? 1 : 0;
  }
  for (; ready > 0 && helpers_.size() < threads_.count(); --ready) {
    Helper& helper = helpers_.emplace_back();
    helper.task = threads_.Start([this, &helper] { Help(helper); });
  }
}

void Pipeline::RecallHelpers() {
  std::unique_lock lock(mutex_);
  is_recalling_ = true;
  lock.unlock();
  for (Helper& helper : helpers_) helper.task.reset();
  helpers_.clear();
  is_recalling_ = false;
}

// It waits for no other stage, and a job that arrives has the thread after one
// stage.
void Pipeline::Help(Helper& helper) {
  for (;;) {
    const bool is_idle = threads_.count() > 0;
    std::unique_lock lock(mutex_);
    const std::optional<uint64_t> number = Choose(/*is_owner=*/false);
    if (!is_idle || is_recalling_ || !number) {
      helper.has_left = true;
      return;
    }
    Run(*number, lock);
  }
}

}  // namespace loudmill

#include "service/farm/reconciler.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "absl/time/clock.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// However many jobs there are, sweeping takes a fiftieth of the time, unless
// that would put the next sweep past the longest pause.
constexpr int kPausePerSweepTime = 50;
constexpr absl::Duration kLongestPause = absl::Minutes(10);

// Behind a backlog, a job that waits cannot be told from one that is lost.
bool IsLost(const StoredJob& stored, absl::Time now, absl::Duration lease,
            bool has_backlog) {
  const absl::Time due = std::max(FromTimestamp(stored.job().create_time()),
                                  FromTimestamp(stored.due_time()));
  const bool is_overdue = !has_backlog && now > due + 2 * lease;
  if (stored.job().state() == v1::Job::QUEUED) return is_overdue;
  const absl::Time lease_end = FromTimestamp(stored.lease_end_time());
  return now > lease_end + lease && (due < lease_end || is_overdue);
}

}  // namespace

Reconciler::Reconciler(Farm& farm)
    : farm_(farm),
      sweeper_(absl::ToChronoNanoseconds(std::min(farm.lease, kLongestPause)),
               [this](PeriodicTask& task) {
                 const absl::Time start = absl::Now();
                 if (start < next_sweep_) return;
                 const absl::Status status = Sweep(task);
                 errors_.Note(status);
                 if (!status.ok()) return;
                 next_sweep_ = start + std::min((absl::Now() - start) *
                                                    kPausePerSweepTime,
                                                kLongestPause);
               }) {}

absl::Status Reconciler::Sweep(const PeriodicTask& task) {
  const absl::Time now = absl::Now();
  ASSIGN_OR_RETURN(const Queue::Depth depth, farm_.queue->depth());
  ASSIGN_OR_RETURN(const std::vector<std::string> keys, farm_.ledger.AllKeys());
  std::unordered_set<size_t> listed;
  for (const std::string& key : keys) {
    if (task.is_stopping()) return absl::OkStatus();
    const size_t hash = std::hash<std::string>()(key);
    listed.insert(hash);
    if (ended_.contains(hash)) continue;
    const absl::StatusOr<StoredJob> stored = farm_.ledger.Get(key);
    if (absl::IsNotFound(stored.status()) || absl::IsDataLoss(stored.status()))
      continue;
    RETURN_IF_ERROR(stored.status());
    if (HasEnded(stored->job())) {
      ended_.insert(hash);
    } else if (IsLost(*stored, now, farm_.lease, depth.waiting > 0)) {
      RETURN_IF_ERROR(Requeue(key, *stored));
    }
  }
  std::erase_if(ended_, [&](size_t hash) { return !listed.contains(hash); });
  return absl::OkStatus();
}

absl::Status Reconciler::Requeue(const std::string& key,
                                 const StoredJob& stored) {
  RETURN_IF_ERROR(farm_.queue->Push(LaneOf(stored), {&key, 1}));
  Log(LogLevel::kWarning, "job queued anew", {{"job", stored.job().id()}});
  return farm_.ledger
      .Update(key,
              [](StoredJob& it) {
                if (HasEnded(it.job())) return false;
                *it.mutable_due_time() = ToTimestamp(absl::Now());
                return true;
              })
      .status();
}

}  // namespace loudmill

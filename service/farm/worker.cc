#include "service/farm/worker.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "audio/status.h"
#include "service/farm/ledger.h"
#include "storage/unique_id.h"

namespace loudmill {
namespace {

constexpr std::chrono::milliseconds kPollPeriod(100);

// A storage that hangs must not draw the whole queue into one daemon.
constexpr size_t kMostStalledJobs = 32;

// A ticket is pushed before its job is stored; see SubmitJobs().
constexpr absl::Duration kLongestWaitForJob = absl::Minutes(10);

// Renewing also publishes progress and finds cancellations.
std::chrono::nanoseconds RenewalPeriod(absl::Duration lease) {
  return absl::ToChronoNanoseconds(std::min(lease / 4, absl::Seconds(1)));
}

absl::Status WorkerDeathError(const v1::Job& job) {
  return absl::AbortedError(
      absl::StrCat(job.input(), ": its worker died during attempt ",
                   job.attempts(), ", which was the last"));
}

}  // namespace

Worker::Worker(Farm& farm)
    : farm_(farm),
      id_(NewUniqueId()),
      renewer_(RenewalPeriod(farm.lease),
               [this](PeriodicTask&) {
                 for (const auto& attempt : Attempts()) attempt->RenewLease();
               }),
      dispatcher_(kPollPeriod,
                  [this](PeriodicTask& task) { TakeWhileThereIsRoom(task); }) {}

Worker::~Worker() {
  GiveUp();
  std::unique_lock lock(mutex_);
  attempt_ended_.wait(lock, [&] { return attempts_.empty(); });
}

void Worker::GiveUp() {
  StopTaking();
  if (const auto ticket = std::exchange(exclusive_ticket_, std::nullopt)) {
    farm_.queue->PutBack(*ticket, absl::ZeroDuration());
  }
  for (const auto& attempt : Attempts()) attempt->GiveUp();
}

void Worker::TakeWhileThereIsRoom(const PeriodicTask& task) {
  while (!task.is_stopping()) {
    if (exclusive_ticket_) farm_.queue->KeepAlive(*exclusive_ticket_);
    if (!HasRoom()) return;
    absl::StatusOr<std::optional<Queue::Ticket>> ticket =
        std::exchange(exclusive_ticket_, std::nullopt);
    if (!*ticket) ticket = farm_.queue->Take();
    const bool has_ticket = ticket.ok() && ticket->has_value();
    const absl::Status status = has_ticket ? Offer(**ticket) : ticket.status();
    errors_.Note(status);
    if (!has_ticket || !status.ok()) return;
  }
}

// Calls that wait for an answer go first, but never stop stored jobs outright.
bool Worker::HasRoom() {
  const Scheduler& scheduler = farm_.runtime.scheduler;
  const Scheduler::Load load = scheduler.load();
  const std::lock_guard lock(mutex_);
  return attempts_.empty() ||
         (!is_exclusive_ && !exclusive_ticket_ &&
          attempts_.size() <
              scheduler.threads() + std::min(load.stalled, kMostStalledJobs) &&
          load.running - load.stalled + load.queued <= scheduler.threads());
}

absl::Status Worker::Offer(const Queue::Ticket& ticket) {
  Step step = Step::kDrop;
  absl::StatusOr<StoredJob> stored =
      farm_.ledger.Update(ticket.key, [&](StoredJob& it) {
        step = Decide(ticket.key, it);
        if (step == Step::kFail) {
          SetState(*it.mutable_job(), v1::Job::FAILED,
                   WorkerDeathError(it.job()));
        } else if (step == Step::kRun || step == Step::kRunExclusive) {
          Claim(it);
        }
        return step == Step::kFail || step == Step::kRun ||
               step == Step::kRunExclusive;
      });
  Queue& queue = *farm_.queue;
  if (!stored.ok()) {
    const absl::Duration age = absl::Now() - ticket.pushed_at;
    const bool is_missing = absl::IsNotFound(stored.status());
    if ((is_missing || absl::IsDataLoss(stored.status())) &&
        age > kLongestWaitForJob) {
      queue.Remove(ticket);
    } else {
      queue.PutBack(ticket,
                    std::clamp(age, absl::Milliseconds(20), farm_.lease / 2));
    }
    return is_missing ? absl::OkStatus() : stored.status();
  }
  switch (step) {
    case Step::kFail:
      Log(LogLevel::kError, "job given up",
          {{"job", stored->job().id()},
           {"error", stored->job().error().message()}});
      farm_.runtime.metrics.CountFailure(absl::StatusCode::kAborted);
      [[fallthrough]];
    case Step::kDrop:
      queue.Remove(ticket);
      break;
    case Step::kLeaveToItsWorker:
      queue.PutBack(ticket, farm_.lease / 2);
      break;
    case Step::kAwaitExclusive:
      exclusive_ticket_ = ticket;
      break;
    case Step::kRun:
    case Step::kRunExclusive:
      return Start(ticket, *std::move(stored), step == Step::kRunExclusive);
  }
  return absl::OkStatus();
}

Worker::Step Worker::Decide(const std::string& key, const StoredJob& stored) {
  const v1::Job& job = stored.job();
  if (HasEnded(job)) return Step::kDrop;
  const std::lock_guard lock(mutex_);
  if (attempts_.contains(key)) return Step::kLeaveToItsWorker;
  // Under our own name, it is a claim whose acknowledgement never reached us.
  if (job.state() == v1::Job::QUEUED || stored.worker() == id_)
    return Step::kRun;
  if (farm_.queue->is_shared() &&
      FromTimestamp(stored.lease_end_time()) > absl::Now()) {
    return Step::kLeaveToItsWorker;
  }
  if (job.attempts() >= stored.max_attempts()) return Step::kFail;
  if (job.attempts() + 1 < stored.max_attempts()) return Step::kRun;
  // A file that kills its worker takes the jobs beside it along. So a last
  // attempt after a death is exclusive, and only the culprit fails.
  return attempts_.empty() ? Step::kRunExclusive : Step::kAwaitExclusive;
}

void Worker::Claim(StoredJob& stored) const {
  v1::Job& job = *stored.mutable_job();
  if (job.state() == v1::Job::QUEUED || stored.worker() != id_) {
    job.set_attempts(job.attempts() + 1);
  }
  SetState(job, v1::Job::RUNNING, {});
  const absl::Time now = absl::Now();
  *job.mutable_start_time() = ToTimestamp(now);
  *stored.mutable_lease_end_time() = ToTimestamp(now + farm_.lease);
  stored.set_worker(id_);
  stored.set_claim(NewUniqueId());
}

absl::Status Worker::Start(const Queue::Ticket& ticket, StoredJob claimed,
                           bool exclusive) {
  const auto attempt =
      std::make_shared<Attempt>(farm_, ticket, std::move(claimed));
  {
    const std::lock_guard lock(mutex_);
    attempts_[ticket.key] = attempt;
    is_exclusive_ = exclusive;
  }
  const auto run = [this, attempt](bool makes_room) {
    attempt->Run();
    const std::lock_guard lock(mutex_);
    attempts_.erase(attempt->key());
    if (makes_room) dispatcher_.RunNow();
    attempt_ended_.notify_all();
  };
  absl::Status admitted = farm_.runtime.scheduler.Admit(
      {.client = attempt->client(), .run = [run] { run(true); }});
  if (!admitted.ok()) {  // With no thread for it, it goes back in the queue.
    attempt->GiveUp();
    run(false);
  }
  return admitted;
}

std::vector<std::shared_ptr<Attempt>> Worker::Attempts() {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<Attempt>> attempts;
  for (const auto& [key, attempt] : attempts_) attempts.push_back(attempt);
  return attempts;
}

}  // namespace loudmill

#include "service/farm/attempt.h"

#include <algorithm>

#include "absl/time/clock.h"
#include "audio/status.h"
#include "service/farm/ledger.h"
#include "service/runtime/fields.h"
#include "service/runtime/job.h"
#include "service/telemetry/log.h"

namespace loudmill {
namespace {

// The fault may lie with the machine or the moment, and not with the file.
bool IsTransient(const absl::Status& status) {
  return absl::IsUnavailable(status) || absl::IsResourceExhausted(status);
}

// With the default lease: 5 s, 10 s, 20 s and so on, up to 320 s.
absl::Duration RetryDelay(absl::Duration lease, uint32_t attempts) {
  return lease / 6 * (1 << std::min(attempts - 1, 6U));
}

}  // namespace

void Attempt::Run() {
  const absl::Status outcome = RunRequest();
  const absl::Status stored = Persist([&] { return StoreOutcome(outcome); });
  if (stored.ok()) return;
  // The next taker finds out where the job stands.
  farm_.queue->PutBack(ticket_, absl::ZeroDuration());
  if (!lost_) {
    Log(LogLevel::kError, "outcome not stored",
        {{"job", claimed_.job().id()}, {"error", stored.message()}});
  }
}

void Attempt::RenewLease() {
  farm_.queue->KeepAlive(ticket_);
  ChangeIfOurs([&](StoredJob& stored) {
    *stored.mutable_lease_end_time() = ToTimestamp(absl::Now() + farm_.lease);
    *stored.mutable_job()->mutable_progress() = CurrentProgress();
  }).IgnoreError();  // Tried again soon, and the claim guards the outcome.
}

absl::StatusOr<bool> Attempt::Receive(Message& /*message*/) {
  return absl::InvalidArgumentError("a stored job's media needs a path");
}

absl::Status Attempt::Send(const Message& message) {
  if (!FindAll<v1::Chunk>(message).empty()) {
    return absl::InvalidArgumentError("a stored job's output needs a path");
  }
  return SetResult(message, result_);
}

absl::Status Attempt::CheckWanted() {
  if (lost_)
    return absl::CancelledError("cancelled, or passed to another worker");
  if (given_up_) return absl::CancelledError("the daemon is shutting down");
  return absl::OkStatus();
}

absl::Status Attempt::ApproveOutput(const std::string& path,
                                    const std::string& replaced) {
  return Persist([&] {
    return ChangeIfOurs([&](StoredJob& stored) {
      const auto& outputs = stored.outputs();
      if (std::count(outputs.begin(), outputs.end(), path) == 0) {
        stored.add_outputs(path);
        if (!replaced.empty()) stored.add_replaced_versions(replaced);
      }
    });
  });
}

bool Attempt::OwnsOutput(const std::string& path) {
  const auto& outputs = claimed_.outputs();
  return std::count(outputs.begin(), outputs.end(), path) > 0;
}

bool Attempt::MeantToReplace(const std::string& version) {
  const auto& versions = claimed_.replaced_versions();
  return std::count(versions.begin(), versions.end(), version) > 0;
}

void Attempt::NoteProgress(const v1::Progress& progress) {
  const std::lock_guard lock(mutex_);
  progress_ = progress;
}

void Attempt::NoteReading(uint64_t opened, uint64_t read) {
  bytes_opened_ += opened;
  bytes_read_ += read;
}

absl::Status Attempt::RunRequest() {
  const v1::Job& job = claimed_.job();
  ASSIGN_OR_RETURN(const JobKind* kind, farm_.kinds.Find(job.request()));
  v1::JobRequest request = job.request();
  return RunJob({.id = job.id(),
                 .kind = *kind,
                 .request = *request.GetReflection()->MutableMessage(
                     &request, KindField(request)),
                 .requester = *this,
                 .waited = absl::ToChronoMicroseconds(
                     std::max(absl::ZeroDuration(),
                              absl::Now() - FromTimestamp(job.create_time())))},
                farm_.runtime);
}

absl::Status Attempt::StoreOutcome(const absl::Status& outcome) {
  const uint32_t attempts = claimed_.job().attempts();
  if (!outcome.ok() && given_up_) {
    RETURN_IF_ERROR(ChangeIfOurs([&](StoredJob& stored) {
      SetState(*stored.mutable_job(), v1::Job::QUEUED, {});
      stored.mutable_job()->set_attempts(attempts - 1);
    }));
    farm_.queue->PutBack(ticket_, absl::ZeroDuration());
    return absl::OkStatus();
  }
  if (IsTransient(outcome) && attempts < claimed_.max_attempts()) {
    const absl::Duration delay = RetryDelay(farm_.lease, attempts);
    RETURN_IF_ERROR(ChangeIfOurs([&](StoredJob& stored) {
      SetState(*stored.mutable_job(), v1::Job::QUEUED, outcome);
      *stored.mutable_due_time() = ToTimestamp(absl::Now() + delay);
    }));
    farm_.queue->PutBack(ticket_, delay);
    return absl::OkStatus();
  }
  uint32_t parts = 0;
  if (outcome.ok()) {
    ASSIGN_OR_RETURN(parts,
                     farm_.ledger.SaveResult(key(), claimed_.claim(), result_));
  }
  RETURN_IF_ERROR(ChangeIfOurs([&](StoredJob& stored) {
    SetState(*stored.mutable_job(),
             outcome.ok() ? v1::Job::SUCCEEDED : v1::Job::FAILED, outcome);
    stored.set_result_parts(parts);
    const auto verdicts = FindAll<v1::Compliance>(result_);
    if (outcome.ok() && !verdicts.empty())
      stored.mutable_job()->set_verdict(verdicts[0]->verdict());
  }));
  if (outcome.ok()) farm_.ledger.CopyResult(key(), claimed_.claim(), result_);
  farm_.queue->Remove(ticket_);
  return absl::OkStatus();
}

absl::Status Attempt::ChangeIfOurs(absl::FunctionRef<void(StoredJob&)> change) {
  const absl::Status status =
      farm_.ledger
          .Update(key(),
                  [&](StoredJob& stored) {
                    if (stored.job().state() != v1::Job::RUNNING ||
                        stored.claim() != claimed_.claim()) {
                      lost_ = true;
                      return false;
                    }
                    change(stored);
                    return true;
                  })
          .status();
  if (absl::IsNotFound(status)) lost_ = true;
  return lost_ ? CheckWanted() : status;
}

// Work that is done is worth keeping until the store is back.
absl::Status Attempt::Persist(absl::FunctionRef<absl::Status()> write) {
  while (true) {
    absl::Status status = write();
    if (!IsTransient(status) || !CheckWanted().ok()) return status;
    absl::SleepFor(absl::Milliseconds(100));
  }
}

v1::Progress Attempt::CurrentProgress() {
  const std::lock_guard lock(mutex_);
  if (progress_) return *progress_;
  v1::Progress progress;
  progress.set_stage("reading");
  if (const auto opened = static_cast<double>(bytes_opened_); opened > 0) {
    progress.set_fraction(
        std::min(1.0, static_cast<double>(bytes_read_) / opened));
  }
  return progress;
}

}  // namespace loudmill

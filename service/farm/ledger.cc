#include "service/farm/ledger.h"

#include <limits>
#include <string>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "audio/status.h"
#include "audio/utf8.h"
#include "service/jobs/media_protos.h"
#include "storage/digest.h"
#include "storage/unique_id.h"

namespace loudmill {

google::protobuf::Timestamp ToTimestamp(absl::Time time) {
  const timespec parts = absl::ToTimespec(time);
  google::protobuf::Timestamp timestamp;
  timestamp.set_seconds(parts.tv_sec);
  timestamp.set_nanos(static_cast<int32_t>(parts.tv_nsec / 1000 * 1000));
  return timestamp;
}

absl::Time FromTimestamp(const google::protobuf::Timestamp& timestamp) {
  return absl::FromUnixSeconds(timestamp.seconds()) +
         absl::Nanoseconds(timestamp.nanos());
}

bool HasEnded(const v1::Job& job) {
  return job.state() != v1::Job::QUEUED && job.state() != v1::Job::RUNNING;
}

void SetState(v1::Job& job, v1::Job::State state, const absl::Status& error) {
  job.set_state(state);
  job.clear_progress();
  job.clear_error();
  if (!error.ok()) {
    *job.mutable_error() = ToProto(error);
    job.mutable_error()->set_message(ShortValidText(error.message()));
  }
  if (HasEnded(job)) *job.mutable_end_time() = ToTimestamp(absl::Now());
}

const google::protobuf::FieldDescriptor* KindField(
    const v1::JobRequest& request) {
  return v1::JobRequest::descriptor()->FindFieldByNumber(request.kind_case());
}

namespace {

constexpr size_t kAll = std::numeric_limits<size_t>::max();

constexpr char kCopySuffix[] = "copy";

std::string ResultPrefix(const std::string& key) {
  return absl::StrCat("result.", key, ".");
}

std::string ResultKey(const std::string& key, const std::string& claim,
                      uint32_t part) {
  return absl::StrCat(ResultPrefix(key), claim, ".", part);
}

std::string OutcomeKey(const std::string& key) {
  return ResultPrefix(key) + "outcome";
}

absl::StatusOr<std::string> JobPrefix(const std::string& owner,
                                      const std::string& batch_id) {
  if (batch_id.empty()) return absl::StrCat("job.", owner, ".");
  if (!IsUniqueId(batch_id))
    return absl::InvalidArgumentError("not the id of a batch");
  return absl::StrCat("job.", owner, ".", batch_id, ".");
}

template <typename Message>
absl::StatusOr<Message> Parse(const std::string& key,
                              const std::string& bytes) {
  Message message;
  if (message.ParseFromString(bytes)) return message;
  return absl::DataLossError(absl::StrCat("the store's ", key, " is damaged"));
}

absl::StatusOr<Store::Entry> GetJobEntry(Store& store, const std::string& key) {
  absl::StatusOr<Store::Entry> entry = store.Get(key);
  if (!absl::IsNotFound(entry.status())) return entry;
  return absl::NotFoundError("no such job, or it is past --retention");
}

}  // namespace

std::string Ledger::OwnerOf(const std::string& client) {
  return Digest(client);
}

std::string Ledger::JobId(const std::string& batch_id, size_t index) {
  return absl::StrCat(batch_id, "-", index);
}

absl::StatusOr<std::string> Ledger::KeyOf(const std::string& client,
                                          const std::string& id) {
  const std::pair<std::string, std::string> parts = absl::StrSplit(id, '-');
  uint32_t index = 0;
  if (!IsUniqueId(parts.first) || !absl::SimpleAtoi(parts.second, &index) ||
      JobId(parts.first, index) != id) {
    return absl::InvalidArgumentError("not the id of a job");
  }
  return absl::StrCat("job.", OwnerOf(client), ".", parts.first, ".",
                      absl::Dec(index, absl::kZeroPad6));
}

std::string Ledger::IdOf(const std::string& key) {
  const std::vector<std::string> words = absl::StrSplit(key, '.');
  uint32_t index = 0;
  return words.size() == 4 && absl::SimpleAtoi(words[3], &index)
             ? JobId(words[2], index)
             : "";
}

absl::StatusOr<std::vector<std::string>> Ledger::BatchKeys(
    const std::string& client, const std::string& batch_id) {
  ASSIGN_OR_RETURN(const std::string prefix,
                   JobPrefix(OwnerOf(client), batch_id));
  return store_->Keys(prefix, "", kAll);
}

absl::StatusOr<std::vector<std::string>> Ledger::AllKeys() {
  return store_->Keys("job.", "", kAll);
}

absl::StatusOr<std::vector<std::string>> Ledger::Keys(const KeyPage& page) {
  ASSIGN_OR_RETURN(const std::string prefix,
                   JobPrefix(page.owner, page.batch_id));
  if (is_index_repaired_) {
    // A daemon that keeps no index may have taken the batch since.
    ASSIGN_OR_RETURN(const auto any, index_.Keys({.owner = page.owner,
                                                  .batch_id = page.batch_id,
                                                  .limit = 1,
                                                  .is_backwards = true}));
    if (page.batch_id.empty()) return index_.Keys(page);
    // Nor may the batch go on past what the index knows of it.
    uint32_t last = 0;
    if (!any.empty() && absl::SimpleAtoi(any[0].substr(prefix.size()), &last) &&
        absl::IsNotFound(store_
                             ->Get(absl::StrCat(
                                 prefix, absl::Dec(last + 1, absl::kZeroPad6)))
                             .status())) {
      return index_.Keys(page);
    }
  }
  return page.is_backwards ? store_->KeysBefore(prefix, page.from, page.limit)
                           : store_->Keys(prefix, page.from, page.limit);
}

absl::StatusOr<std::string> Ledger::RememberBatch(
    const std::string& client, const v1::SubmitJobsRequest& request,
    const std::string& new_id) {
  const std::string key = absl::StrCat("batch.", OwnerOf(client), ".",
                                       Digest(request.idempotency_key()));
  farm::StoredBatch batch;
  batch.set_id(new_id);
  // Requests have no maps, so equal ones serialise alike.
  batch.set_fingerprint(Digest(request.SerializeAsString()));
  RETURN_IF_ERROR(store_->AddMissing({{{key, batch.SerializeAsString()}}}));
  ASSIGN_OR_RETURN(const Store::Entry entry, store_->Get(key));
  ASSIGN_OR_RETURN(const auto first,
                   Parse<farm::StoredBatch>(key, entry.value));
  if (first.fingerprint() == batch.fingerprint()) return first.id();
  return absl::AlreadyExistsError(absl::StrCat(
      "the idempotency key was used for a different batch, ", first.id()));
}

absl::Status Ledger::AddMissing(std::span<const StoredJob> jobs) {
  std::vector<Store::Entry> entries;
  std::vector<std::string> keys;
  for (const StoredJob& stored : jobs) {
    ASSIGN_OR_RETURN(std::string key,
                     KeyOf(stored.client(), stored.job().id()));
    keys.push_back(key);
    entries.push_back({std::move(key), stored.SerializeAsString()});
  }
  RETURN_IF_ERROR(store_->AddMissing(entries));
  return Index(keys);
}

absl::Status Ledger::Index(std::span<const std::string> keys) {
  return store_->has_sorted_keys() ? absl::OkStatus() : index_.Add(keys);
}

// A server that missed a job's end may come to lead. The outcome is therefore
// also kept under a key of its own, which is written once and then prevails.
absl::StatusOr<Store::Entry> Ledger::Read(const std::string& key,
                                          StoredJob& stored) {
  absl::StatusOr<Store::Entry> found = GetJobEntry(*store_, key);
  if (absl::IsNotFound(found.status()) && store_->is_replicated()) {
    found = GetJobEntry(*store_, OutcomeKey(key));
  }
  ASSIGN_OR_RETURN(Store::Entry entry, std::move(found));
  ASSIGN_OR_RETURN(stored, Parse<StoredJob>(key, entry.value));
  if (HasEnded(stored.job()) || !store_->is_replicated()) return entry;
  const absl::StatusOr<Store::Entry> outcome = store_->Get(OutcomeKey(key));
  if (absl::IsNotFound(outcome.status())) return entry;
  RETURN_IF_ERROR(outcome.status());
  ASSIGN_OR_RETURN(stored, Parse<StoredJob>(key, outcome->value));
  return entry;
}

absl::Status Ledger::KeepOutcome(const std::string& key,
                                 const StoredJob& stored) {
  if (!HasEnded(stored.job()) || !store_->is_replicated())
    return absl::OkStatus();
  const absl::Status kept =
      store_->AddMissing({{{OutcomeKey(key), stored.SerializeAsString()}}});
  // A store that is full must still let its jobs end.
  return absl::IsResourceExhausted(kept) ? absl::OkStatus() : kept;
}

absl::StatusOr<StoredJob> Ledger::Get(const std::string& key) {
  StoredJob stored;
  RETURN_IF_ERROR(Read(key, stored).status());
  return stored;
}

absl::StatusOr<StoredJob> Ledger::Update(
    const std::string& key, absl::FunctionRef<bool(StoredJob&)> change) {
  StoredJob stored;
  bool has_ended_here = false;
  RETURN_IF_ERROR(RetryPastRivals([&]() -> absl::Status {
    ASSIGN_OR_RETURN(Store::Entry entry, Read(key, stored));
    has_ended_here = false;
    const bool had_ended = HasEnded(stored.job());
    if (!change(stored)) return absl::OkStatus();
    has_ended_here = !had_ended && HasEnded(stored.job());
    entry.value = stored.SerializeAsString();
    return store_->Replace(entry);
  }));
  if (has_ended_here && on_job_ended_) on_job_ended_(stored);
  RETURN_IF_ERROR(KeepOutcome(key, stored));
  return stored;
}

absl::StatusOr<uint32_t> Ledger::SaveResult(const std::string& key,
                                            const std::string& claim,
                                            const v1::JobResult& result) {
  const std::string bytes = result.SerializeAsString();
  const size_t part_bytes = max_entry_bytes();
  std::vector<Store::Entry> parts;
  for (size_t at = 0; at < bytes.size(); at += part_bytes) {
    parts.push_back(
        {ResultKey(key, claim, parts.size()), bytes.substr(at, part_bytes)});
  }
  RETURN_IF_ERROR(store_->AddMissing(parts));
  return parts.size();
}

void Ledger::CopyResult(const std::string& key, const std::string& claim,
                        const v1::JobResult& result) {
  if (store_->is_replicated())
    SaveResult(key, claim + kCopySuffix, result).IgnoreError();
}

absl::StatusOr<v1::Job> Ledger::WithResult(const std::string& key,
                                           StoredJob stored) {
  v1::Job job = std::move(*stored.mutable_job());
  if (job.state() != v1::Job::SUCCEEDED) return job;
  std::string bytes;
  for (uint32_t part = 0; part < stored.result_parts(); ++part) {
    absl::StatusOr<Store::Entry> entry =
        store_->Get(ResultKey(key, stored.claim(), part));
    if (absl::IsNotFound(entry.status())) {
      entry = store_->Get(ResultKey(key, stored.claim() + kCopySuffix, part));
    }
    if (absl::IsNotFound(entry.status())) {
      // Not NOT_FOUND, which a listing takes for expiry and passes over.
      absl::SleepFor(absl::Milliseconds(100));  // Expiry erases results first.
      RETURN_IF_ERROR(GetJobEntry(*store_, key).status());
      return absl::DataLossError(
          absl::StrCat("the store has lost the result of job ", job.id()));
    }
    RETURN_IF_ERROR(entry.status());
    bytes += entry->value;
  }
  ASSIGN_OR_RETURN(*job.mutable_result(),
                   Parse<v1::JobResult>(ResultPrefix(key), bytes));
  return job;
}

absl::Status Ledger::ExpireBefore(absl::Time time,
                                  absl::FunctionRef<bool()> go_on) {
  // Keys go first, or one could bring its batch's forgotten jobs back.
  for (const bool is_job : {false, true}) {
    ASSIGN_OR_RETURN(const std::vector<std::string> keys,
                     store_->Keys(is_job ? "job." : "batch.", "", kAll));
    for (const std::string& key : keys) {
      if (!go_on()) return absl::OkStatus();
      const absl::Status status =
          is_job ? ExpireJobBefore(key, time) : ExpireBatchBefore(key, time);
      // Another daemon may have been quicker.
      if (!absl::IsNotFound(status) && !absl::IsDataLoss(status)) {
        RETURN_IF_ERROR(status);
      }
    }
  }
  if (store_->has_sorted_keys()) return absl::OkStatus();
  absl::Status repaired = index_.Repair(go_on);
  if (repaired.ok()) is_index_repaired_ = true;
  return go_on() ? repaired : absl::OkStatus();
}

absl::Status Ledger::ExpireJobBefore(const std::string& key, absl::Time time) {
  const std::vector<absl::string_view> words = absl::StrSplit(key, '.');
  if (words.size() != 4 || TimeOfUniqueId(words[2]) >= time) {
    return absl::OkStatus();  // Too young to need reading.
  }
  ASSIGN_OR_RETURN(const StoredJob stored, Get(key));
  if (!HasEnded(stored.job()) ||
      FromTimestamp(stored.job().end_time()) >= time) {
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(store_->EraseUnder(ResultPrefix(key)));
  RETURN_IF_ERROR(store_->Erase(key));
  return store_->has_sorted_keys() ? absl::OkStatus() : index_.Remove(key);
}

absl::Status Ledger::ExpireBatchBefore(const std::string& key,
                                       absl::Time time) {
  ASSIGN_OR_RETURN(const Store::Entry entry, store_->Get(key));
  ASSIGN_OR_RETURN(const auto batch,
                   Parse<farm::StoredBatch>(key, entry.value));
  return TimeOfUniqueId(batch.id()) < time ? store_->Erase(key)
                                           : absl::OkStatus();
}

}  // namespace loudmill

#include "service/farm/store/nats_store.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// A bucket is a stream with a subject for each key, and is used as such here:
// kvStore_Get() may read a replica that lags, kvStore_Update() hides whether a
// failure was a conflict, and kvStore_Delete() leaves a marker for ever.
constexpr char kStream[] = "KV_loudmill";
constexpr absl::string_view kSubjectPrefix = "$KV.loudmill.";

std::string SubjectOf(const std::string& key) {
  return std::string(kSubjectPrefix) + key;
}

constexpr size_t kHeaderBytes = 512;

// Newer servers answer 10164 while the rival's write is still in flight.
bool IsRivalWrite(int code) {
  constexpr int kWrongLastSequenceInFlight = 10164;
  return code == JSStreamWrongLastSequenceErr ||
         code == kWrongLastSequenceInFlight;
}

struct Quota {
  uint64_t used_bytes = 0;
  int64_t max_bytes = 0;  // Not positive if the account has no limit.
};

absl::StatusOr<Quota> QuotaOf(const NatsLink& link) {
  NatsOwner<jsAccountInfo, jsAccountInfo_Destroy> account;
  jsErrCode code = {};
  const natsStatus status =
      js_GetAccountInfo(account.out(), link.context.get(), nullptr, &code);
  RETURN_IF_ERROR(NatsStatus(status, "asking for the account's limits", code));
  return Quota{account->Store, account->Limits.MaxStore};
}

// Past an account's limit the server refuses a write only after it has dropped
// the key's old value. So writes stop short of the limit, and those of new keys
// first, which leaves room to end the jobs that there are.
absl::Status CheckRoom(const NatsLink& link, size_t bytes, bool is_new) {
  ASSIGN_OR_RETURN(const Quota quota, QuotaOf(link));
  if (quota.max_bytes <= 0) return absl::OkStatus();
  const uint64_t usable_bytes =
      quota.max_bytes - quota.max_bytes / (is_new ? 8 : 16);
  if (quota.used_bytes + bytes <= usable_bytes) return absl::OkStatus();
  return absl::ResourceExhaustedError("NATS: the account's store is full");
}

class NatsStore final : public Store {
 public:
  NatsStore(std::shared_ptr<JetStream> jetstream, bool has_quota,
            bool is_replicated)
      : jetstream_(std::move(jetstream)),
        has_quota_(has_quota),
        is_replicated_(is_replicated) {}

  // Get() receives a third more, as Base64, but max_payload binds only clients.
  size_t max_value_bytes() const override {
    return std::clamp(jetstream_->max_message_bytes(), 2 * kHeaderBytes,
                      kMaxValueBytes + kHeaderBytes) -
           kHeaderBytes;
  }

  absl::Status AddMissing(std::span<const Entry> entries) override {
    for (const Entry& entry : entries) {
      const absl::Status status = Put(entry, 0);
      if (!absl::IsAborted(status)) RETURN_IF_ERROR(status);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Entry> Get(const std::string& key) override {
    ASSIGN_OR_RETURN(const auto link, jetstream_->Link());
    NatsMessage message;
    jsErrCode code = {};
    const natsStatus status =
        js_GetLastMsg(message.out(), link->context.get(), kStream,
                      SubjectOf(key).c_str(), nullptr, &code);
    // A stream that has not been recovered yet is NATS_NOT_FOUND too.
    if (code == JSNoMessageFoundErr) return absl::NotFoundError(key);
    RETURN_IF_ERROR(NatsStatus(status, "reading a job", code));
    return Entry{key, BodyOf(message), natsMsg_GetSequence(message.get())};
  }

  absl::Status Replace(const Entry& entry) override {
    return Put(entry, entry.revision);
  }

  absl::StatusOr<std::vector<std::string>> Keys(const std::string& prefix,
                                                const std::string& after,
                                                size_t limit) override {
    ASSIGN_OR_RETURN(std::vector<std::string> keys,
                     jetstream_->Subjects(kStream, SubjectOf(prefix + ">")));
    for (std::string& key : keys) key.erase(0, kSubjectPrefix.size());
    std::erase_if(keys, [&](const std::string& key) { return key <= after; });
    if (keys.size() > limit) keys.resize(limit);
    return keys;
  }

  absl::StatusOr<std::vector<std::string>> KeysBefore(const std::string& prefix,
                                                      const std::string& before,
                                                      size_t limit) override {
    ASSIGN_OR_RETURN(std::vector<std::string> keys, Keys(prefix, "", SIZE_MAX));
    std::erase_if(keys, [&](const std::string& key) {
      return !before.empty() && key >= before;
    });
    std::reverse(keys.begin(), keys.end());
    if (keys.size() > limit) keys.resize(limit);
    return keys;
  }

  bool has_sorted_keys() const override { return false; }
  bool is_replicated() const override { return is_replicated_; }

  absl::Status Erase(const std::string& key) override {
    Delete(key);
    return Purge(key);
  }

  absl::Status EraseUnder(const std::string& prefix) override {
    ASSIGN_OR_RETURN(const std::vector<std::string> keys,
                     Keys(prefix, "", SIZE_MAX));
    for (const std::string& key : keys) Delete(key);
    return keys.empty() ? absl::OkStatus() : Purge(prefix + ">");
  }

 private:
  // Until it restarts, a server before 2.9.15 counts what was purged against
  // its limits, but not what was deleted. A bucket may deny deletion, and a
  // crash may leave an older value behind the last, so a purge must still
  // follow.
  void Delete(const std::string& key) {
    const absl::StatusOr<Entry> entry = Get(key);
    const auto link = jetstream_->Link();
    if (!entry.ok() || !link.ok()) return;
    js_DeleteMsg((*link)->context.get(), kStream, entry->revision, nullptr,
                 nullptr);
  }

  absl::Status Purge(const std::string& key) {
    ASSIGN_OR_RETURN(const auto link, jetstream_->Link());
    const std::string subject = SubjectOf(key);
    jsOptions options;
    jsOptions_Init(&options);
    options.Stream.Purge.Subject = subject.c_str();
    jsErrCode code = {};
    const natsStatus status =
        js_PurgeStream(link->context.get(), kStream, &options, &code);
    return NatsStatus(status, "erasing a job", code);
  }

  // `revision` is 0 for a key that must be new.
  absl::Status Put(const Entry& entry, uint64_t revision) {
    ASSIGN_OR_RETURN(const auto link, jetstream_->Link());
    if (has_quota_)
      RETURN_IF_ERROR(CheckRoom(*link, entry.value.size(), revision == 0));
    jsPubOptions options;
    jsPubOptions_Init(&options);
    options.ExpectLastSubjectSeq = revision;
    options.ExpectNoMessage = revision == 0;
    // A cluster before 2.9.21 checks a revision before it orders the writes, so
    // two rivals can both pass. Under one id, the second is dropped as a
    // duplicate.
    const std::string id = absl::StrCat(entry.key, "@", revision);
    if (revision != 0) options.MsgId = id.c_str();
    NatsOwner<jsPubAck, jsPubAck_Destroy> answer;
    jsErrCode code = {};
    const natsStatus status =
        js_Publish(answer.out(), link->context.get(),
                   SubjectOf(entry.key).c_str(), entry.value.data(),
                   static_cast<int>(entry.value.size()), &options, &code);
    if (IsRivalWrite(code) || (status == NATS_OK && answer->Duplicate)) {
      return absl::AbortedError(entry.key);
    }
    return NatsStatus(status, "writing a job", code);
  }

  const std::shared_ptr<JetStream> jetstream_;
  const bool has_quota_;
  const bool is_replicated_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenNatsStore(
    std::shared_ptr<JetStream> jetstream) {
  // As js_CreateKeyValue() would make it, but allowing deletion.
  jsStreamConfig config;
  jsStreamConfig_Init(&config);
  config.Name = kStream;
  config.MaxMsgsPerSubject = 1;
  config.Discard = js_DiscardNew;
  config.AllowRollup = true;
  config.AllowDirect = true;
  RETURN_IF_ERROR(jetstream->AddStreamIfMissing(config, SubjectOf(">")));
  ASSIGN_OR_RETURN(const auto link, jetstream->Link());
  ASSIGN_OR_RETURN(const Quota quota, QuotaOf(*link));
  ASSIGN_OR_RETURN(const int replicas, jetstream->ReplicasOf(kStream));
  return std::make_unique<NatsStore>(std::move(jetstream), quota.max_bytes > 0,
                                     replicas > 1);
}

}  // namespace loudmill

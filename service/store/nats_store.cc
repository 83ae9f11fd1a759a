#include "service/store/nats_store.h"

#include <utility>

#include "audio/status.h"

namespace loudmill {
namespace {

// A bucket is a stream with a subject for each key, and is used as such here:
// kvStore_Get() may read a replica that lags, kvStore_Update() hides whether a
// failure was a conflict, and kvStore_Delete() leaves a marker for ever.
constexpr char kBucket[] = "loudmill";
constexpr char kStream[] = "KV_loudmill";
constexpr absl::string_view kSubjectPrefix = "$KV.loudmill.";

std::string SubjectOf(const std::string& key) {
  return std::string(kSubjectPrefix) + key;
}

class NatsStore final : public Store {
 public:
  explicit NatsStore(std::shared_ptr<JetStream> jetstream)
      : jetstream_(std::move(jetstream)) {}

  absl::Status AddMissing(std::span<const Entry> entries) override {
    for (const Entry& entry : entries) {
      const absl::Status status = Put(entry, 0);
      if (!absl::IsAborted(status)) RETURN_IF_ERROR(status);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Entry> Get(const std::string& key) override {
    RETURN_IF_ERROR(jetstream_->CheckConnected());
    NatsMessage message;
    jsErrCode code = {};
    const natsStatus status =
        js_GetLastMsg(message.out(), jetstream_->context(), kStream,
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

  absl::Status Erase(const std::string& key) override {
    RETURN_IF_ERROR(jetstream_->CheckConnected());
    const std::string subject = SubjectOf(key);
    jsOptions options;
    jsOptions_Init(&options);
    options.Stream.Purge.Subject = subject.c_str();
    jsErrCode code = {};
    const natsStatus status =
        js_PurgeStream(jetstream_->context(), kStream, &options, &code);
    return NatsStatus(status, "erasing a job", code);
  }

  absl::Status EraseUnder(const std::string& prefix) override {
    return Erase(prefix + ">");
  }

 private:
  // `revision` is 0 for a key that must be new.
  absl::Status Put(const Entry& entry, uint64_t revision) {
    RETURN_IF_ERROR(jetstream_->CheckConnected());
    jsPubOptions options;
    jsPubOptions_Init(&options);
    options.ExpectLastSubjectSeq = revision;
    options.ExpectNoMessage = revision == 0;
    jsErrCode code = {};
    const natsStatus status =
        js_Publish(nullptr, jetstream_->context(), SubjectOf(entry.key).c_str(),
                   entry.value.data(), static_cast<int>(entry.value.size()),
                   &options, &code);
    if (code == JSStreamWrongLastSequenceErr) {
      return absl::AbortedError(entry.key);
    }
    return NatsStatus(status, "writing a job", code);
  }

  std::shared_ptr<JetStream> jetstream_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenNatsStore(
    std::shared_ptr<JetStream> jetstream) {
  ASSIGN_OR_RETURN(const bool exists, jetstream->HasStream(kStream));
  if (!exists) {
    kvConfig config;
    kvConfig_Init(&config);
    config.Bucket = kBucket;
    config.History = 1;
    config.StorageType = js_FileStorage;
    config.Replicas = jetstream->replicas();
    NatsOwner<kvStore, kvStore_Destroy> bucket;
    RETURN_IF_ERROR(NatsStatus(
        js_CreateKeyValue(bucket.out(), jetstream->context(), &config),
        "making the bucket of jobs"));
  }
  return std::make_unique<NatsStore>(std::move(jetstream));
}

}  // namespace loudmill

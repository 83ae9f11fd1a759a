#include <algorithm>
#include <atomic>
#include <cstdint>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/status.h"
#include "service/channels/history.h"
#include "service/farm/store/jetstream.h"
#include "storage/digest.h"

namespace loudmill {
namespace {

// Its subjects are loudmill.history.CHANNEL.KIND.HOUR, with the hours since
// 1970 in seven digits. The server erases what is older than the retention.
constexpr char kStream[] = "loudmill_history";
constexpr int64_t kLastHour = 9'999'999;

std::string PrefixOf(const History::Series& series) {
  return absl::StrCat("loudmill.history.", series.channel_id, ".", series.kind,
                      ".");
}

std::string SubjectOf(const History::Series& series, absl::Time time) {
  return absl::StrFormat(
      "%s%07d", PrefixOf(series),
      std::clamp<int64_t>(absl::ToUnixSeconds(time) / 3600, 0, kLastHour));
}

// The daemon that started last decides.
absl::Status SetRetention(JetStream& jetstream, const jsStreamConfig& wanted) {
  ASSIGN_OR_RETURN(const auto link, jetstream.Link());
  NatsOwner<jsStreamInfo, jsStreamInfo_Destroy> info;
  jsErrCode code = {};
  natsStatus status = js_GetStreamInfo(info.out(), link->context.get(), kStream,
                                       nullptr, &code);
  if (status == NATS_OK && info->Config->MaxAge != wanted.MaxAge) {
    info->Config->MaxAge = wanted.MaxAge;
    info->Config->Duplicates = wanted.Duplicates;
    status = js_UpdateStream(nullptr, link->context.get(), info->Config,
                             nullptr, &code);
  }
  return NatsStatus(status, "setting the retention of channels", code);
}

class NatsHistory final : public History {
 public:
  NatsHistory(std::shared_ptr<JetStream> jetstream, absl::Duration retention)
      : jetstream_(std::move(jetstream)), retention_(retention) {}

  absl::Status Append(const Series& series, absl::Time time,
                      const std::string& record) override {
    RETURN_IF_ERROR(Prepare());
    ASSIGN_OR_RETURN(const auto link, jetstream_->Link());
    const std::string subject = SubjectOf(series, time);
    const std::string id = Digest(subject + record);  // Drops a repeat.
    jsPubOptions options;
    jsPubOptions_Init(&options);
    options.MsgId = id.c_str();
    jsErrCode code = {};
    const natsStatus status =
        js_Publish(nullptr, link->context.get(), subject.c_str(), record.data(),
                   static_cast<int>(record.size()), &options, &code);
    return NatsStatus(status, "writing a channel's history", code);
  }

  absl::Status Read(const Series& series, absl::Time start, absl::Time end,
                    Visit visit) override {
    RETURN_IF_ERROR(Prepare());
    ASSIGN_OR_RETURN(const std::vector<std::string> subjects,
                     jetstream_->Subjects(kStream, PrefixOf(series) + "*"));
    ASSIGN_OR_RETURN(const auto link, jetstream_->Link());
    for (const std::string& subject : subjects) {
      if (subject < SubjectOf(series, start) ||
          subject > SubjectOf(series, end))
        continue;
      ASSIGN_OR_RETURN(const bool goes_on, ReadSubject(*link, subject, visit));
      if (!goes_on) break;
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::optional<std::string>> LastBefore(
      const Series& series, absl::Time start) override {
    RETURN_IF_ERROR(Prepare());
    ASSIGN_OR_RETURN(const std::vector<std::string> subjects,
                     jetstream_->Subjects(kStream, PrefixOf(series) + "*"));
    const auto later = std::lower_bound(subjects.begin(), subjects.end(),
                                        SubjectOf(series, start));
    if (later == subjects.begin()) return std::nullopt;
    ASSIGN_OR_RETURN(const auto link, jetstream_->Link());
    NatsMessage message;
    jsErrCode code = {};
    const natsStatus status =
        js_GetLastMsg(message.out(), link->context.get(), kStream,
                      std::prev(later)->c_str(), nullptr, &code);
    if (code == JSNoMessageFoundErr) return std::nullopt;  // Just expired.
    RETURN_IF_ERROR(NatsStatus(status, "reading a channel's history", code));
    return BodyOf(message);
  }

  absl::StatusOr<bool> ForgetSome() override { return false; }

 private:
  absl::Status Prepare() {
    if (is_prepared_) return absl::OkStatus();
    jsStreamConfig config;
    jsStreamConfig_Init(&config);
    config.Name = kStream;
    config.MaxAge = absl::ToInt64Nanoseconds(retention_);
    config.Duplicates =
        absl::ToInt64Nanoseconds(std::min(retention_, absl::Minutes(2)));
    config.AllowDirect = true;
    RETURN_IF_ERROR(
        jetstream_->AddStreamIfMissing(config, "loudmill.history.>"));
    RETURN_IF_ERROR(SetRetention(*jetstream_, config));
    is_prepared_ = true;
    return absl::OkStatus();
  }

  static absl::StatusOr<bool> ReadSubject(const NatsLink& link,
                                          const std::string& subject,
                                          Visit visit) {
    jsDirectGetMsgOptions next;
    jsDirectGetMsgOptions_Init(&next);
    next.NextBySubject = subject.c_str();
    for (next.Sequence = 1;;) {
      NatsMessage message;
      const natsStatus status = js_DirectGetMsg(
          message.out(), link.context.get(), kStream, nullptr, &next);
      if (status == NATS_NOT_FOUND) return true;
      RETURN_IF_ERROR(NatsStatus(status, "reading a channel's history"));
      ASSIGN_OR_RETURN(const bool goes_on, visit(BodyOf(message)));
      if (!goes_on) return false;
      next.Sequence = natsMsg_GetSequence(message.get()) + 1;
    }
  }

  const std::shared_ptr<JetStream> jetstream_;
  const absl::Duration retention_;
  std::atomic<bool> is_prepared_ = false;
};

}  // namespace

std::unique_ptr<History> OpenNatsHistory(std::shared_ptr<JetStream> jetstream,
                                         absl::Duration retention) {
  return std::make_unique<NatsHistory>(std::move(jetstream), retention);
}

}  // namespace loudmill

#include "service/farm/queue/nats_queue.h"

#include <algorithm>
#include <array>
#include <mutex>
#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "audio/status.h"
#include "storage/unique_id.h"

namespace loudmill {
namespace {

// Each lane is a subject, "loudmill.work.PRIORITY.OWNER", with a consumer of
// its own that all daemons share.
constexpr char kStream[] = "loudmill_work";
constexpr char kAllLanes[] = "loudmill.work.>";

std::string LanePrefix(int priority) {
  return absl::StrCat("loudmill.work.", priority, ".");
}

std::string ConsumerOf(const std::string& lane) {
  return absl::StrReplaceAll(lane, {{".", "_"}});
}

// How long the server may take over a request before it is asked about it.
constexpr int64_t kPromptAnswerMs = 100;

using ConsumerInfo = NatsOwner<jsConsumerInfo, jsConsumerInfo_Destroy>;

class NatsQueue final : public Queue {
 public:
  NatsQueue(std::shared_ptr<JetStream> jetstream, absl::Duration lease)
      : jetstream_(std::move(jetstream)), lease_(lease) {}

  absl::Status Push(const Lane& lane,
                    std::span<const std::string> keys) override {
    const std::string subject = LanePrefix(lane.priority) + lane.owner;
    for (const std::string& key : keys) {
      ASSIGN_OR_RETURN(const auto link, jetstream_->Link());
      jsErrCode code = {};
      const natsStatus status =
          js_Publish(nullptr, link->context.get(), subject.c_str(), key.data(),
                     static_cast<int>(key.size()), nullptr, &code);
      RETURN_IF_ERROR(NatsStatus(status, "queueing a job", code));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::optional<Ticket>> Take() override {
    ASSIGN_OR_RETURN(const std::vector<std::string> all_lanes,
                     jetstream_->Subjects(kStream, kAllLanes));
    const std::lock_guard lock(mutex_);
    for (int priority = kPriorities - 1; priority >= 0; --priority) {
      std::vector<std::string> lanes = all_lanes;
      std::erase_if(lanes, [&](const std::string& lane) {
        return !absl::StartsWith(lane, LanePrefix(priority));
      });
      std::string& last_lane = last_lanes_[priority];
      std::rotate(lanes.begin(),
                  std::upper_bound(lanes.begin(), lanes.end(), last_lane),
                  lanes.end());
      for (const std::string& lane : lanes) {
        absl::StatusOr<std::optional<Ticket>> ticket = Pull(lane);
        if (!ticket.ok()) consumers_.erase(lane);  // It may have been deleted.
        if (ticket.ok() && !*ticket) continue;
        last_lane = lane;
        return ticket;
      }
    }
    return std::nullopt;
  }

  // The server matches an acknowledgement to its message, so that of an earlier
  // delivery still counts. One that is lost costs a second delivery and no
  // more.
  void KeepAlive(const Ticket& ticket) override {
    jetstream_->Tell(ticket.receipt, "+WPI");
  }

  void PutBack(const Ticket& ticket, absl::Duration delay) override {
    jetstream_->Tell(ticket.receipt,
                     absl::StrCat(R"(-NAK {"delay":)",
                                  absl::ToInt64Nanoseconds(delay), "}"));
  }

  void Remove(const Ticket& ticket) override {
    jetstream_->Tell(ticket.receipt, "+ACK");
  }

  absl::StatusOr<Depth> depth() override {
    ASSIGN_OR_RETURN(const std::vector<std::string> lanes,
                     jetstream_->Subjects(kStream, kAllLanes));
    Depth depth;
    for (const std::string& lane : lanes) {
      {
        const std::lock_guard lock(mutex_);
        RETURN_IF_ERROR(AddConsumer(lane));
      }
      ConsumerInfo info;
      RETURN_IF_ERROR(AskConsumer(lane, info));
      depth.waiting += info->NumPending;
      depth.taken += info->NumAckPending;
    }
    return depth;
  }

  bool is_shared() const override { return true; }

 private:
  absl::Status AddConsumer(const std::string& lane) {
    if (consumers_.contains(lane)) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto link, jetstream_->Link());
    const std::string name = ConsumerOf(lane);
    jsConsumerConfig config;
    jsConsumerConfig_Init(&config);
    config.Durable = name.c_str();
    config.FilterSubject = lane.c_str();
    config.DeliverPolicy = js_DeliverAll;
    config.AckPolicy = js_AckExplicit;
    config.AckWait = absl::ToInt64Nanoseconds(lease_);
    // The store counts attempts, so that a job that runs out of them is told.
    config.MaxDeliver = -1;
    config.MaxAckPending = 1'000'000;  // The default would stop at 1,000.
    ConsumerInfo info;
    jsErrCode code = {};
    const natsStatus status = js_AddConsumer(info.out(), link->context.get(),
                                             kStream, &config, nullptr, &code);
    RETURN_IF_ERROR(NatsStatus(status, "making a consumer", code));
    consumers_.insert(lane);
    return absl::OkStatus();
  }

  absl::Status AskConsumer(const std::string& lane, ConsumerInfo& info) {
    ASSIGN_OR_RETURN(const auto link, jetstream_->Link());
    jsErrCode code = {};
    const natsStatus status =
        js_GetConsumerInfo(info.out(), link->context.get(), kStream,
                           ConsumerOf(lane).c_str(), nullptr, &code);
    return NatsStatus(status, "asking a consumer", code);
  }

  // Of two requests that race for the last message, the server keeps the loser
  // waiting for the next, in spite of no_wait. A deleted consumer is silent
  // too. Once the consumer has answered a later question, no answer means no
  // message.
  absl::Status AwaitAnswer(const std::string& lane, natsSubscription* inbox,
                           NatsMessage& answer) {
    natsStatus status =
        natsSubscription_NextMsg(answer.out(), inbox, kPromptAnswerMs);
    if (status == NATS_TIMEOUT) {
      ConsumerInfo info;
      RETURN_IF_ERROR(AskConsumer(lane, info));
      status = natsSubscription_NextMsg(answer.out(), inbox, kPromptAnswerMs);
    }
    return status == NATS_TIMEOUT ? absl::OkStatus()
                                  : NatsStatus(status, "taking a job");
  }

  // natsSubscription_Fetch() cannot ask without waiting, and a message that
  // came late would lie in its buffer while the lease runs.
  absl::StatusOr<std::optional<Ticket>> Pull(const std::string& lane) {
    RETURN_IF_ERROR(AddConsumer(lane));
    ASSIGN_OR_RETURN(const auto link, jetstream_->Link());
    natsConnection* connection = link->connection.get();
    const std::string inbox = "_INBOX." + NewUniqueId();
    const std::string next = absl::StrCat("$JS.API.CONSUMER.MSG.NEXT.", kStream,
                                          ".", ConsumerOf(lane));
    NatsOwner<natsSubscription, natsSubscription_Destroy> subscription;
    NatsMessage message;
    natsStatus status = natsConnection_SubscribeSync(subscription.out(),
                                                     connection, inbox.c_str());
    if (status == NATS_OK) {
      status = natsConnection_PublishRequestString(
          connection, next.c_str(), inbox.c_str(),
          R"({"batch":1,"no_wait":true})");
    }
    RETURN_IF_ERROR(NatsStatus(status, "taking a job"));
    RETURN_IF_ERROR(AwaitAnswer(lane, subscription.get(), message));
    if (message.get() == nullptr) return std::nullopt;
    // "No messages" is a status header, with no subject to answer to.
    const char* receipt = natsMsg_GetReply(message.get());
    if (receipt == nullptr || *receipt == '\0') return std::nullopt;
    NatsOwner<jsMsgMetaData, jsMsgMetaData_Destroy> facts;
    RETURN_IF_ERROR(NatsStatus(natsMsg_GetMetaData(facts.out(), message.get()),
                               "taking a job"));
    return Ticket{BodyOf(message), absl::FromUnixNanos(facts->Timestamp),
                  receipt};
  }

  const std::shared_ptr<JetStream> jetstream_;
  const absl::Duration lease_;
  std::mutex mutex_;
  std::array<std::string, kPriorities> last_lanes_;
  std::set<std::string> consumers_;  // The lanes that are known to have one.
};

}  // namespace

absl::StatusOr<std::unique_ptr<Queue>> OpenNatsQueue(
    std::shared_ptr<JetStream> jetstream, absl::Duration lease) {
  jsStreamConfig config;
  jsStreamConfig_Init(&config);
  config.Name = kStream;
  config.Retention = js_WorkQueuePolicy;
  RETURN_IF_ERROR(jetstream->AddStreamIfMissing(config, kAllLanes));
  return std::make_unique<NatsQueue>(std::move(jetstream), lease);
}

}  // namespace loudmill

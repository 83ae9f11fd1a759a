#include "service/queue/nats_queue.h"

#include <algorithm>
#include <array>
#include <mutex>
#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "audio/status.h"
#include "service/io/unique_id.h"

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

using ConsumerInfo = NatsOwner<jsConsumerInfo, jsConsumerInfo_Destroy>;

class NatsQueue final : public Queue {
 public:
  NatsQueue(std::shared_ptr<JetStream> jetstream, absl::Duration lease)
      : jetstream_(std::move(jetstream)), lease_(lease) {}

  absl::Status Push(const Lane& lane,
                    std::span<const std::string> keys) override {
    const std::string subject = LanePrefix(lane.priority) + lane.owner;
    for (const std::string& key : keys) {
      RETURN_IF_ERROR(jetstream_->CheckConnected());
      jsErrCode code = {};
      const natsStatus status =
          js_Publish(nullptr, jetstream_->context(), subject.c_str(),
                     key.data(), static_cast<int>(key.size()), nullptr, &code);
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

  void KeepAlive(const Ticket& ticket) override { Acknowledge(ticket, "+WPI"); }

  void PutBack(const Ticket& ticket, absl::Duration delay) override {
    Acknowledge(ticket, absl::StrCat(R"(-NAK {"delay":)",
                                     absl::ToInt64Nanoseconds(delay), "}"));
  }

  void Remove(const Ticket& ticket) override { Acknowledge(ticket, "+ACK"); }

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
      jsErrCode code = {};
      const natsStatus status =
          js_GetConsumerInfo(info.out(), jetstream_->context(), kStream,
                             ConsumerOf(lane).c_str(), nullptr, &code);
      RETURN_IF_ERROR(NatsStatus(status, "counting jobs", code));
      depth.waiting += info->NumPending;
      depth.taken += info->NumAckPending;
    }
    return depth;
  }

  bool is_shared() const override { return true; }

 private:
  absl::Status AddConsumer(const std::string& lane) {
    if (consumers_.contains(lane)) return absl::OkStatus();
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
    const natsStatus status = js_AddConsumer(info.out(), jetstream_->context(),
                                             kStream, &config, nullptr, &code);
    RETURN_IF_ERROR(NatsStatus(status, "making a consumer", code));
    consumers_.insert(lane);
    return absl::OkStatus();
  }

  // natsSubscription_Fetch() cannot ask without waiting, and a message that
  // came late would lie in its buffer while the lease runs.
  absl::StatusOr<std::optional<Ticket>> Pull(const std::string& lane) {
    RETURN_IF_ERROR(AddConsumer(lane));
    natsConnection* connection = jetstream_->connection();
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
    if (status == NATS_OK) {
      status = natsSubscription_NextMsg(message.out(), subscription.get(),
                                        JetStream::kTimeout.count());
    }
    RETURN_IF_ERROR(NatsStatus(status, "taking a job"));
    // "No messages" is a status header, with no subject to answer to.
    const char* receipt = natsMsg_GetReply(message.get());
    if (receipt == nullptr || *receipt == '\0') return std::nullopt;
    NatsOwner<jsMsgMetaData, jsMsgMetaData_Destroy> facts;
    RETURN_IF_ERROR(NatsStatus(natsMsg_GetMetaData(facts.out(), message.get()),
                               "taking a job"));
    return Ticket{BodyOf(message), absl::FromUnixNanos(facts->Timestamp),
                  receipt};
  }

  void Acknowledge(const Ticket& ticket, const std::string& word) {
    natsConnection_PublishString(jetstream_->connection(),
                                 ticket.receipt.c_str(), word.c_str());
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
  ASSIGN_OR_RETURN(const bool exists, jetstream->HasStream(kStream));
  if (!exists) {
    const char* subjects[] = {kAllLanes};
    jsStreamConfig config;
    jsStreamConfig_Init(&config);
    config.Name = kStream;
    config.Subjects = subjects;
    config.SubjectsLen = 1;
    config.Retention = js_WorkQueuePolicy;
    config.Storage = js_FileStorage;
    config.Replicas = jetstream->replicas();
    jsErrCode code = {};
    const natsStatus status =
        js_AddStream(nullptr, jetstream->context(), &config, nullptr, &code);
    RETURN_IF_ERROR(NatsStatus(status, "making the work queue", code));
  }
  return std::make_unique<NatsQueue>(std::move(jetstream), lease);
}

}  // namespace loudmill

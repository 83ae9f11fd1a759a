// Watches one channel, and keeps its status and its history.

#ifndef SERVICE_CHANNELS_RECORDER_H_
#define SERVICE_CHANNELS_RECORDER_H_

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "media/live/watcher.h"
#include "proto/channels.pb.h"
#include "service/channels/history.h"
#include "service/channels/stored_channel.pb.h"
#include "service/runtime/job.h"
#include "service/telemetry/webhooks.h"

namespace loudmill {

// The id by which a channel and its history are stored.
std::string ChannelId(const std::string& name);

// The audio has a thread of its own, which never waits for the history.
class Recorder final : private Requester {
 public:
  // Goes on where the channel's history ends. The references must outlive it.
  static absl::StatusOr<std::unique_ptr<Recorder>> Start(
      const v1::Channel& channel, History& history, Webhooks& webhooks,
      Runtime& runtime);

  // Stops, and saves what it can.
  ~Recorder() override;

  // Begins to stop, without waiting.
  void Stop() { is_stopping_ = true; }

  // Writes what is due to the history. For one thread.
  absl::Status Save();

  const v1::Channel& channel() const { return channel_; }
  v1::ChannelStatus status();

 private:
  struct Record {
    History::Series::Kind kind;
    absl::Time time;
    std::string bytes;
  };

  Recorder(const v1::Channel& channel, Profile profile, History& history,
           Webhooks& webhooks);

  const std::string& client() const override;
  absl::StatusOr<bool> Receive(Message& /*message*/) override { return false; }
  absl::Status Send(const Message& /*message*/) override { return {}; }
  bool IsListening() override { return false; }
  absl::Status CheckWanted() override;

  absl::Status Recall();
  void Run(Runtime& runtime);
  void Take(const MonitorUpdate& update);
  void FollowClock(double seconds);
  void TakeAlarm(v1::Alarm alarm);
  void TakeBreak(const JudgedBreak& judged);
  void Keep(const v1::ChannelEvent& event, const char* webhook_type);
  void Keep(Record record);
  void ClearAlarms(const char* why);
  void TurnPage();

  const v1::Channel channel_;
  const std::string id_;
  const Profile profile_;
  History& history_;
  Webhooks& webhooks_;
  std::atomic<bool> is_stopping_ = false;

  std::mutex mutex_;
  v1::Audio audio_;
  std::vector<v1::Alarm> alarms_;  // Those that are raised.
  MonitorUpdate latest_;           // Its reading and what goes with that.
  std::deque<std::optional<double>> peaks_dbtp_;  // Of the latest second.

  // The wall-clock time of the stream's start. The audio's clock runs a little
  // off ours, so it follows the earliest that arrivals have implied of late.
  std::optional<absl::Time> origin_;
  bool is_origin_in_use_ = false;  // A record is timed by it.
  absl::Time implied_origin_ = absl::InfiniteFuture();
  std::optional<absl::Time> recalled_end_;  // Of the history before this watch.
  uint64_t paged_steps_ = 0;
  std::vector<Step> steps_;
  absl::Time page_due_ = absl::InfiniteFuture();
  absl::Time last_event_time_ = absl::InfinitePast();
  std::deque<Record> unsaved_;

  std::thread thread_;
};

}  // namespace loudmill

#endif  // SERVICE_CHANNELS_RECORDER_H_

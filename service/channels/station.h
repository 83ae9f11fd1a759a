// The channels of all the daemons that share a store, and this daemon's part.

#ifndef SERVICE_CHANNELS_STATION_H_
#define SERVICE_CHANNELS_STATION_H_

#include <chrono>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "proto/channels.pb.h"
#include "service/channels/history.h"
#include "service/channels/recorder.h"
#include "service/farm/store/store.h"
#include "service/runtime/threads.h"
#include "service/telemetry/log.h"

namespace loudmill {

// Each channel names the daemon that has it, and changes hands by
// compare-and-swap. A daemon whose own entry has stood still for the lease is
// taken for dead. That is timed by whoever looks, so no clocks need agree.
// Any thread may call.
class Station {
 public:
  static constexpr size_t kMostChannels = 1000;

  struct Parts {
    std::unique_ptr<Store> store;
    std::unique_ptr<History> history;
    // Absent if no other daemon can have the store open.
    std::optional<absl::Duration> lease;
  };

  // `from_settings` are created or replaced. The references must outlive it.
  static absl::StatusOr<std::unique_ptr<Station>> Open(
      Parts parts, const std::vector<v1::Channel>& from_settings,
      Webhooks& webhooks, Runtime& runtime);

  // Leaves its channels to the other daemons.
  ~Station();

  absl::Status Create(const v1::Channel& channel);
  absl::Status Delete(const std::string& name);
  // As it was created, secrets and all.
  absl::StatusOr<v1::Channel> Find(const std::string& name);

  // For clients: with status and without secrets, in the order of their names.
  std::vector<v1::Channel> List();
  // Likewise, those that this daemon has.
  std::vector<v1::Channel> ListOwn();

  History& history() const { return *parts_.history; }

 private:
  using Clock = std::chrono::steady_clock;
  using StoredChannel = channels::StoredChannel;

  struct Known {
    Store::Entry entry;
    StoredChannel stored;
  };

  struct Peer {
    uint64_t revision = 0;
    Clock::time_point changed_at;
    channels::StoredWatcher stored;
  };

  Station(Parts parts, Webhooks& webhooks, Runtime& runtime);

  absl::Status Check(const v1::Channel& channel) const;
  absl::Status ApplySettings(const std::vector<v1::Channel>& channels);
  absl::Status Overwrite(Store::Entry entry) const;
  absl::Status NoteNewKey() const;
  absl::Status ListKeys();
  absl::StatusOr<std::map<std::string, Known>> ReadChannels();
  absl::Status Reconcile();
  absl::Status Announce();
  absl::Status ReadPeers();
  absl::Status Claim(std::map<std::string, Known>& known);
  absl::Status Follow(const std::map<std::string, Known>& known);
  void Save(PeriodicTask& task);
  std::map<std::string, std::shared_ptr<Recorder>> recorders();

  const Parts parts_;
  Webhooks& webhooks_;
  Runtime& runtime_;
  const std::string id_;
  const std::string host_name_;

  std::mutex reconciling_;
  std::map<std::string, int> orphaned_rounds_;
  Clock::time_point last_look_;
  std::vector<std::string> channel_keys_;
  std::vector<std::string> watcher_keys_;
  uint64_t listed_revision_ = 0;  // Of the entry that NoteNewKey() writes.
  Clock::time_point next_listing_;

  std::mutex mutex_;
  std::map<std::string, StoredChannel> channels_;  // All by their ids.
  std::map<std::string, Peer> peers_;
  std::map<std::string, std::shared_ptr<Recorder>> recorders_;

  uint64_t saves_ = 0;
  ErrorChangeLog reconciling_log_{"cannot share out the channels"};
  ErrorChangeLog saving_log_{"cannot save the channels' history"};
  std::optional<PeriodicTask> reconciler_;
  std::optional<PeriodicTask> saver_;
};

}  // namespace loudmill

#endif  // SERVICE_CHANNELS_STATION_H_

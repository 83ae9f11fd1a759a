#include "service/channels/station.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "audio/url.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/profiles.h"
#include "service/runtime/fields.h"
#include "storage/live/feed_url.h"
#include "storage/unique_id.h"

namespace loudmill {
namespace {

constexpr char kChannelPrefix[] = "channel.";
constexpr char kWatcherPrefix[] = "watcher.";
// Rewritten after each new key of those two kinds.
constexpr char kNewsKey[] = "station.news";
// In case a daemon died before it could say so.
constexpr std::chrono::minutes kListingPeriod(5);
constexpr size_t kMostNameBytes = 100;
constexpr size_t kMostChannelBytes = 64 << 10;
constexpr absl::Duration kLongestRound = absl::Seconds(1);
constexpr std::chrono::milliseconds kSavePeriod(250);
constexpr uint64_t kSavesPerForgetting = 8;
constexpr int kMostErasuresAtOnce = 20;
// A daemon that has its share leaves a channel to others for so many rounds.
constexpr int kRoundsOfCourtesy = 3;

std::string HostName() {
  std::array<char, 256> name = {};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

bool IsSame(const v1::Channel& one, const v1::Channel& other) {
  return one.SerializeAsString() == other.SerializeAsString();
}

v1::Channel ForClients(v1::Channel channel, v1::ChannelStatus status) {
  channel.set_source(WithoutSecrets(channel.source()));
  channel.clear_webhook_url();
  if (status.state() == v1::ChannelStatus::STATE_UNSPECIFIED)
    status.set_state(v1::ChannelStatus::STARTING);
  *channel.mutable_status() = std::move(status);
  return channel;
}

absl::Status NoSuchChannel(const std::string& name) {
  return absl::NotFoundError(absl::StrCat("no channel is called '", name, "'"));
}

}  // namespace

Station::Station(Parts parts, Webhooks& webhooks, Runtime& runtime)
    : parts_(std::move(parts)),
      webhooks_(webhooks),
      runtime_(runtime),
      id_(NewUniqueId()),
      host_name_(HostName()) {}

absl::StatusOr<std::unique_ptr<Station>> Station::Open(
    Parts parts, const std::vector<v1::Channel>& from_settings,
    Webhooks& webhooks, Runtime& runtime) {
  std::unique_ptr<Station> station(
      new Station(std::move(parts), webhooks, runtime));
  Station& self = *station;
  RETURN_IF_ERROR(self.ApplySettings(from_settings));
  self.reconciling_log_.Note(self.Reconcile());
  const absl::Duration round = std::min(
      kLongestRound, self.parts_.lease.value_or(absl::InfiniteDuration()) / 4);
  self.reconciler_.emplace(absl::ToChronoNanoseconds(round),
                           [&self](PeriodicTask& /*task*/) {
                             self.reconciling_log_.Note(self.Reconcile());
                           });
  self.saver_.emplace(kSavePeriod,
                      [&self](PeriodicTask& task) { self.Save(task); });
  return station;
}

Station::~Station() {
  reconciler_.reset();
  saver_.reset();
  for (const auto& [id, recorder] : recorders_) recorder->Stop();
  recorders_.clear();
  if (parts_.lease) parts_.store->Erase(kWatcherPrefix + id_).IgnoreError();
}

absl::Status Station::Check(const v1::Channel& channel) const {
  const std::string& name = channel.name();
  if (name.empty() || name.size() > kMostNameBytes ||
      std::ranges::any_of(name, absl::ascii_iscntrl) ||
      FindInvalidText(channel) != nullptr) {
    return absl::InvalidArgumentError(
        "a channel needs a name of 1 to 100 bytes of text");
  }
  if (channel.ByteSizeLong() > kMostChannelBytes)
    return absl::OutOfRangeError("a channel is at most 64 KiB");
  if (!IsUrl(channel.source())) {
    return absl::InvalidArgumentError(
        "a channel's source is a udp://, rtp://, srt:// or http(s):// URL");
  }
  if (IsFeedUrl(channel.source()))
    RETURN_IF_ERROR(FeedUrl::Parse(channel.source()).status());
  RETURN_IF_ERROR(runtime_.remote.readable.Check(channel.source()));
  RETURN_IF_ERROR(webhooks_.CheckUrl(channel.webhook_url()));
  return RequestedProfile(channel).status();
}

absl::Status Station::ApplySettings(const std::vector<v1::Channel>& channels) {
  std::set<std::string> ids;
  for (const v1::Channel& channel : channels) {
    const std::string place = "--channel " + channel.name();
    RETURN_IF_ERROR(At(place, Check(channel)));
    if (!ids.insert(ChannelId(channel.name())).second)
      return At(place, absl::InvalidArgumentError("it is given twice"));
  }
  ASSIGN_OR_RETURN(auto known, ReadChannels());
  for (const v1::Channel& channel : channels) {
    const std::string id = ChannelId(channel.name());
    auto& [entry, stored] = known[id];
    if (IsSame(stored.channel(), channel)) continue;
    *stored.mutable_channel() = channel;
    stored.set_is_from_settings(true);
    entry = {kChannelPrefix + id, stored.SerializeAsString(), entry.revision};
    const absl::Status written = entry.revision == 0
                                     ? parts_.store->AddMissing({&entry, 1})
                                     : parts_.store->Replace(entry);
    // Daemons that start together all write the same.
    if (!absl::IsAborted(written)) RETURN_IF_ERROR(written);
  }
  if (!channels.empty()) RETURN_IF_ERROR(NoteNewKey());
  // Among several daemons, another's settings may still name the rest.
  for (const auto& [id, one] : known) {
    if (!parts_.lease && one.stored.is_from_settings() && !ids.contains(id))
      RETURN_IF_ERROR(parts_.store->Erase(one.entry.key));
  }
  return absl::OkStatus();
}

absl::Status Station::Create(const v1::Channel& channel) {
  StoredChannel stored;
  *stored.mutable_channel() = channel;
  stored.mutable_channel()->clear_status();
  RETURN_IF_ERROR(Check(stored.channel()));
  if (List().size() >= kMostChannels && !Find(channel.name()).ok())
    return absl::ResourceExhaustedError("there are 1000 channels already");
  const Store::Entry entry = {kChannelPrefix + ChannelId(channel.name()),
                              stored.SerializeAsString()};
  RETURN_IF_ERROR(parts_.store->AddMissing({&entry, 1}));
  RETURN_IF_ERROR(NoteNewKey());
  ASSIGN_OR_RETURN(const v1::Channel found, Find(channel.name()));
  if (!IsSame(found, stored.channel())) {
    return absl::AlreadyExistsError(
        absl::StrCat("another channel is called '", channel.name(), "'"));
  }
  Reconcile().IgnoreError();  // The next round tries again.
  return absl::OkStatus();
}

absl::Status Station::Delete(const std::string& name) {
  RETURN_IF_ERROR(Find(name).status());
  RETURN_IF_ERROR(parts_.store->Erase(kChannelPrefix + ChannelId(name)));
  Reconcile().IgnoreError();
  return absl::OkStatus();
}

absl::StatusOr<v1::Channel> Station::Find(const std::string& name) {
  const auto entry = parts_.store->Get(kChannelPrefix + ChannelId(name));
  if (absl::IsNotFound(entry.status())) return NoSuchChannel(name);
  RETURN_IF_ERROR(entry.status());
  StoredChannel stored;
  if (stored.ParseFromString(entry->value)) return stored.channel();
  return absl::DataLossError("the stored channel is broken");
}

std::vector<v1::Channel> Station::List() {
  std::vector<v1::Channel> all = ListOwn();
  {
    const std::lock_guard lock(mutex_);
    for (const auto& [id, stored] : channels_) {
      const auto is_this = [&, &stored = stored](const v1::Channel& own) {
        return own.name() == stored.channel().name();
      };
      if (recorders_.contains(id) || std::ranges::any_of(all, is_this))
        continue;
      const auto peer = peers_.find(stored.watcher());
      // The figures of a daemon that has fallen silent must not pass for live.
      const bool is_fresh = peer != peers_.end() &&
                            peer->second.stored.statuses().contains(id) &&
                            Clock::now() - peer->second.changed_at <
                                absl::ToChronoSeconds(4 * kLongestRound);
      all.push_back(ForClients(stored.channel(),
                               is_fresh ? peer->second.stored.statuses().at(id)
                                        : v1::ChannelStatus()));
    }
  }
  std::ranges::sort(all, {}, [](const v1::Channel& one) { return one.name(); });
  return all;
}

std::vector<v1::Channel> Station::ListOwn() {
  std::vector<v1::Channel> own;
  const std::lock_guard lock(mutex_);
  for (const auto& [id, recorder] : recorders_) {
    v1::ChannelStatus status = recorder->status();
    status.set_daemon(host_name_);
    own.push_back(ForClients(recorder->channel(), std::move(status)));
  }
  return own;
}

std::map<std::string, std::shared_ptr<Recorder>> Station::recorders() {
  const std::lock_guard lock(mutex_);
  return recorders_;
}

absl::Status Station::Overwrite(Store::Entry entry) const {
  const auto last = parts_.store->Get(entry.key);
  if (absl::IsNotFound(last.status()))
    return parts_.store->AddMissing({&entry, 1});
  RETURN_IF_ERROR(last.status());
  entry.revision = last->revision;
  return parts_.store->Replace(entry);
}

absl::Status Station::NoteNewKey() const {
  const absl::Status written = Overwrite({kNewsKey, id_});
  return absl::IsAborted(written) ? absl::OkStatus() : written;  // As good.
}

// On NATS a listing takes time for every stored job, so it waits for news.
absl::Status Station::ListKeys() {
  const auto news = parts_.store->Get(kNewsKey);
  if (absl::IsNotFound(news.status())) return absl::OkStatus();
  RETURN_IF_ERROR(news.status());
  if (news->revision == listed_revision_ && Clock::now() < next_listing_)
    return absl::OkStatus();
  ASSIGN_OR_RETURN(channel_keys_,
                   parts_.store->Keys(kChannelPrefix, "", SIZE_MAX));
  ASSIGN_OR_RETURN(watcher_keys_,
                   parts_.store->Keys(kWatcherPrefix, "", SIZE_MAX));
  listed_revision_ = news->revision;
  next_listing_ = Clock::now() + kListingPeriod;
  return absl::OkStatus();
}

absl::StatusOr<std::map<std::string, Station::Known>> Station::ReadChannels() {
  RETURN_IF_ERROR(ListKeys());
  std::map<std::string, Known> known;
  for (const std::string& key : channel_keys_) {
    absl::StatusOr<Store::Entry> entry = parts_.store->Get(key);
    if (absl::IsNotFound(entry.status())) continue;
    RETURN_IF_ERROR(entry.status());
    Known one = {*std::move(entry), {}};
    if (one.stored.ParseFromString(one.entry.value))
      known[key.substr(key.find('.') + 1)] = std::move(one);
  }
  return known;
}

// While the store is away, each daemon goes on with the channels that it has.
absl::Status Station::Reconcile() {
  const std::lock_guard lock(reconciling_);
  // A daemon announces itself before it claims, so read in the other order.
  ASSIGN_OR_RETURN(auto known, ReadChannels());
  if (parts_.lease && !known.empty()) {
    RETURN_IF_ERROR(Announce());
    RETURN_IF_ERROR(ReadPeers());
  }
  const absl::Status claimed = Claim(known);
  RETURN_IF_ERROR(Follow(known));
  return claimed;
}

absl::Status Station::Announce() {
  channels::StoredWatcher stored;
  for (v1::Channel& own : ListOwn()) {
    (*stored.mutable_statuses())[ChannelId(own.name())] =
        std::move(*own.mutable_status());
  }
  Store::Entry entry = {kWatcherPrefix + id_, stored.SerializeAsString()};
  // To be known alive matters more than the figures.
  if (entry.value.size() > parts_.store->max_value_bytes()) entry.value.clear();
  RETURN_IF_ERROR(Overwrite(entry));
  if (std::ranges::count(watcher_keys_, entry.key) > 0) return absl::OkStatus();
  return NoteNewKey();
}

absl::Status Station::ReadPeers() {
  RETURN_IF_ERROR(ListKeys());
  const auto lease =
      absl::ToChronoNanoseconds(parts_.lease.value_or(absl::ZeroDuration()));
  const Clock::time_point now = Clock::now();
  // If we could not look, they may not have been able to write.
  const bool was_blind = now - last_look_ > lease;
  std::map<std::string, Peer> peers;
  for (const std::string& key : watcher_keys_) {
    const std::string id = key.substr(key.find('.') + 1);
    if (id == id_) continue;
    const absl::StatusOr<Store::Entry> entry = parts_.store->Get(key);
    if (absl::IsNotFound(entry.status())) continue;
    RETURN_IF_ERROR(entry.status());
    Peer peer = {entry->revision, now, {}};
    const auto before = peers_.find(id);
    if (!was_blind && before != peers_.end() &&
        before->second.revision == peer.revision) {
      peer.changed_at = before->second.changed_at;
    }
    if (now - peer.changed_at > lease) {
      RETURN_IF_ERROR(parts_.store->Erase(key));
      RETURN_IF_ERROR(
          NoteNewKey());  // If it lives, it must announce itself anew.
      continue;
    }
    peer.stored.ParseFromString(entry->value);
    peers[id] = std::move(peer);
  }
  last_look_ = Clock::now();
  const std::lock_guard lock(mutex_);
  peers_ = std::move(peers);
  return absl::OkStatus();
}

absl::Status Station::Claim(std::map<std::string, Known>& known) {
  const size_t share = (known.size() + peers_.size()) / (peers_.size() + 1);
  size_t own = std::ranges::count_if(known, [&](const auto& one) {
    return one.second.stored.watcher() == id_;
  });
  std::map<std::string, int> rounds = std::exchange(orphaned_rounds_, {});
  absl::Status status;
  for (auto& [id, one] : known) {
    const std::string& watcher = one.stored.watcher();
    if (watcher == id_ || peers_.contains(watcher)) continue;
    orphaned_rounds_[id] = rounds[id] + 1;
    if (own >= share && rounds[id] < kRoundsOfCourtesy) continue;
    // Another daemon's settings may allow what ours do not.
    const v1::Channel& channel = one.stored.channel();
    if (const absl::Status allowed = Check(channel); !allowed.ok()) {
      status.Update(At(channel.name(), allowed));
      continue;
    }
    StoredChannel claimed = one.stored;
    claimed.set_watcher(id_);
    one.entry.value = claimed.SerializeAsString();
    const absl::Status written = parts_.store->Replace(one.entry);
    if (!absl::IsAborted(written)) status.Update(written);
    if (!written.ok()) continue;
    one.stored = std::move(claimed);
    ++own;
  }
  return status;
}

absl::Status Station::Follow(const std::map<std::string, Known>& known) {
  std::vector<std::shared_ptr<Recorder>> ended;
  {
    const std::lock_guard lock(mutex_);
    channels_.clear();
    for (const auto& [id, one] : known) channels_[id] = one.stored;
    std::erase_if(recorders_, [&](const auto& running) {
      const auto found = channels_.find(running.first);
      if (found != channels_.end() && found->second.watcher() == id_ &&
          IsSame(found->second.channel(), running.second->channel())) {
        return false;
      }
      ended.push_back(running.second);
      running.second->Stop();
      return true;
    });
  }
  ended.clear();
  absl::Status status;
  for (const auto& [id, one] : known) {
    if (one.stored.watcher() != id_ || recorders_.contains(id)) continue;
    auto recorder = Recorder::Start(one.stored.channel(), *parts_.history,
                                    webhooks_, runtime_);
    status.Update(At(one.stored.channel().name(), recorder.status()));
    const std::lock_guard lock(mutex_);
    if (recorder.ok()) recorders_[id] = *std::move(recorder);
  }
  return status;
}

void Station::Save(PeriodicTask& task) {
  absl::Status status;
  for (const auto& [id, recorder] : recorders()) {
    if (status.ok() && !task.is_stopping()) status = recorder->Save();
  }
  if (status.ok() && ++saves_ % kSavesPerForgetting == 0) {
    absl::StatusOr<bool> has_more = true;
    for (int i = 0; i < kMostErasuresAtOnce && has_more.value_or(false); ++i)
      has_more = parts_.history->ForgetSome();
    status = has_more.status();
  }
  saving_log_.Note(status);
}

}  // namespace loudmill

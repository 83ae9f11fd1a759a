#include "media/monitor.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/live_feed.h"
#include "audio/status.h"
#include "media/live/reception.h"
#include "media/read/media_file.h"
#include "media/read/programme.h"

namespace loudmill {
namespace {

using Clock = Watcher::Clock;
using std::chrono::milliseconds;
using std::chrono::seconds;

constexpr milliseconds kTickPeriod(100);
constexpr milliseconds kRetryPeriod(500);
// Bytes that give no audio for this long get a new demuxer.
constexpr seconds kLongestSearch(10);
constexpr seconds kServiceSearchPeriod(5);
constexpr size_t kMostServices = 100;

constexpr Watcher::Pace kFeedPace = {.fills_losses = true};
constexpr Watcher::Pace kPlaylistPace = {.fills_losses = true,
                                         .most_lead = seconds(60)};

// Calls `tick` on a thread of its own, for as long as the result lives.
std::jthread StartTicking(std::function<void()> tick) {
  return std::jthread([tick = std::move(tick)](const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any stopped;
    while (!stopped.wait_for(lock, stop, kTickPeriod,
                             [&] { return stop.stop_requested(); })) {
      tick();
    }
  });
}

absl::Status Pause(JobContext& context, Clock::duration length) {
  for (const auto end = Clock::now() + length; Clock::now() < end;) {
    RETURN_IF_ERROR(context.CheckWanted());
    std::this_thread::sleep_for(kTickPeriod);
  }
  return context.CheckWanted();
}

// `context` for one reading of a live source, from its opening to its loss.
class Session final : public ForwardingContext {
 public:
  // Either pointer may be null.
  Session(JobContext& context, Reception* reception, const Watcher* watcher)
      : ForwardingContext(context), reception_(reception), watcher_(watcher) {}

  absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(
      const MediaInput& input) override {
    if (reception_ == nullptr) return ForwardingContext::OpenInput(input);
    if (input.is_part) return absl::InvalidArgumentError("a feed has no parts");
    return reception_->Tune([this] { return CheckWanted(); });
  }

  absl::Status CheckWanted() override {
    RETURN_IF_ERROR(ForwardingContext::CheckWanted());
    if (has_audio_
            ? watcher_->loss_count() != losses_
            : reception_ != nullptr && Clock::now() - start_ > kLongestSearch) {
      is_given_up_ = true;
      return absl::AbortedError("no audio arrives");
    }
    return absl::OkStatus();
  }

  void NoteAudio() {
    if (has_audio_) return;
    losses_ = watcher_->loss_count();
    has_audio_ = true;
  }
  bool has_audio() const { return has_audio_; }
  bool is_given_up() const { return is_given_up_; }

 private:
  Reception* const reception_;
  const Watcher* const watcher_;
  const Clock::time_point start_ = Clock::now();
  uint64_t losses_ = 0;
  std::atomic<bool> has_audio_ = false;
  std::atomic<bool> is_given_up_ = false;
};

// Gives all of `programme` to `watcher`. `session` is null unless it is live.
absl::Status Play(Programme& programme, Watcher& watcher, JobContext& context,
                  Session* session) {
  const auto codec_name = [&] { return programme.decoder().codec_name(); };
  const auto warnings = [&] { return programme.notes().warnings; };
  while (true) {
    RETURN_IF_ERROR(context.CheckWanted());
    ASSIGN_OR_RETURN(const AudioBlock block, programme.Next());
    if (block.empty()) break;
    // To tune in halfway through a frame is no fault of the stream.
    if (session != nullptr && !session->has_audio() && block.damaged) continue;
    RETURN_IF_ERROR(
        watcher.Add(block, programme.TakeCues(), {codec_name, warnings}));
    if (session != nullptr) session->NoteAudio();
  }
  return session != nullptr ? absl::OkStatus()
                            : watcher.Finish({codec_name, warnings});
}

absl::StatusOr<std::unique_ptr<Programme>> OpenProgramme(
    const MonitorOptions& options, JobContext& context) {
  MediaInput input = options.input;
  // Like an upload, a feed is read once, and at one place.
  if (IsFeedUrl(input.path)) input = {.name = input.display_name()};
  input.follows_live = true;
  return Programme::Open(input, options.selection, context);
}

// Opens the source again and again, until nobody wants it.
absl::Status Persist(const MonitorOptions& options, JobContext& context,
                     Reception* reception, Watcher& watcher) {
  while (true) {
    Session session(context, reception, &watcher);
    const absl::Status ended = [&]() -> absl::Status {
      ASSIGN_OR_RETURN(const auto programme, OpenProgramme(options, session));
      if (reception == nullptr && !programme->file().demuxer->is_live())
        return absl::FailedPreconditionError("the source is not live");
      return Play(*programme, watcher, session, &session);
    }();
    RETURN_IF_ERROR(context.CheckWanted());
    RETURN_IF_ERROR(watcher.sink_status());
    watcher.NoteBreakOff(session.is_given_up() ? absl::OkStatus() : ended);
    if (!session.has_audio() && !session.is_given_up()) {
      RETURN_IF_ERROR(
          Pause(context, reception != nullptr ? kRetryPeriod : seconds(2)));
    }
  }
}

absl::Status MonitorService(const MonitorOptions& options, JobContext& context,
                            Reception& reception, MonitorSink send) {
  Watcher watcher(options.watch, 0, kFeedPace, send);
  absl::Status noted;
  const std::jthread ticker = StartTicking([&] {
    if (const absl::Status trouble = reception.trouble(); trouble != noted)
      watcher.NoteTrouble(noted = trouble);
    watcher.Tick();
  });
  return Persist(options, context, &reception, watcher);
}

// Watches each service of a multiplex on a thread of its own.
class Multiplex final : public ForwardingContext {
 public:
  Multiplex(const MonitorOptions& options, JobContext& context,
            Reception& reception, MonitorSink send)
      : ForwardingContext(context),
        options_(options),
        reception_(reception),
        send_(send) {}

  absl::Status Run() {
    absl::Status status;
    bool has_warned = false;
    while (status.ok()) {
      for (const Service& service : FindServices()) Watch(service);
      if (threads_.empty() && !std::exchange(has_warned, true))
        Send({.warnings = {"no service with audio has arrived yet"}});
      status =
          Pause(*this, threads_.empty() ? kRetryPeriod : kServiceSearchPeriod);
    }
    threads_.clear();
    return status;
  }

  absl::Status CheckWanted() override {
    return has_failed_ ? failure_ : ForwardingContext::CheckWanted();
  }

 private:
  std::vector<Service> FindServices() {
    Session session(*this, &reception_, nullptr);
    const absl::StatusOr<MediaFile> file = OpenMediaFile({}, session);
    return file.ok() ? file->demuxer->services() : std::vector<Service>();
  }

  void Watch(const Service& service) {
    if (service.tracks.empty() || threads_.contains(service.number) ||
        threads_.size() == kMostServices) {
      return;
    }
    threads_[service.number] = std::jthread([this, service,
                                             limits = LimitScope::current()] {
      const LimitScope scope(limits);
      MonitorOptions one = options_;
      one.selection.service = absl::StrCat(service.number);
      Fail(MonitorService(one, *this, reception_, [&](MonitorUpdate update) {
        update.service = service.number;
        update.service_name = service.name;
        Send(update);
        return CheckWanted();
      }));
    });
  }

  void Send(const MonitorUpdate& update) {
    const std::lock_guard lock(sending_);
    Fail(send_(update));
  }

  void Fail(const absl::Status& status) {
    if (status.ok()) return;
    std::call_once(failing_, [&] {
      failure_ = status;
      has_failed_ = true;
    });
  }

  const MonitorOptions& options_;
  Reception& reception_;
  MonitorSink send_;
  std::mutex sending_;
  std::once_flag failing_;
  absl::Status failure_;
  std::atomic<bool> has_failed_ = false;
  std::map<uint32_t, std::jthread> threads_;
};

// Goes on trying to open a feed, as when another process still has its port.
class AwaitedFeed final : public LiveFeed {
 public:
  AwaitedFeed(JobContext& context, const MediaInput& input)
      : context_(context), input_(input) {}

  absl::Status Receive(milliseconds timeout,
                       std::vector<uint8_t>& bytes) override {
    if (!feed_.ok()) feed_ = context_.OpenFeed(input_);
    if (feed_.ok()) return (*feed_)->Receive(timeout, bytes);
    std::this_thread::sleep_for(kRetryPeriod);
    return feed_.status();
  }

 private:
  JobContext& context_;
  const MediaInput& input_;
  absl::StatusOr<std::unique_ptr<LiveFeed>> feed_;
};

absl::Status MonitorFeed(const MonitorOptions& options, JobContext& context,
                         MonitorSink send) {
  if (options.raw_pcm || options.selection.is_excerpt() ||
      options.selection.is_several_programmes()) {
    return absl::InvalidArgumentError(
        "a feed takes no bare samples, excerpt or list of programmes");
  }
  std::unique_ptr<LiveFeed> feed;
  if (options.persists) {
    feed = std::make_unique<AwaitedFeed>(context, options.input);
  } else {
    ASSIGN_OR_RETURN(feed, context.OpenFeed(options.input));
  }
  Reception reception(std::move(feed));
  return options.all_services
             ? Multiplex(options, context, reception, send).Run()
             : MonitorService(options, context, reception, send);
}

// A pipe can fall silent, and a file cannot.
std::jthread TickIfPiped(const MonitorOptions& options, Watcher& watcher) {
  if (!options.watch.profile || !options.input.path.empty() ||
      options.input.size_bytes) {
    return {};
  }
  return StartTicking([&watcher] { watcher.Tick(); });
}

absl::Status MonitorRawPcm(const MonitorOptions& options, JobContext& context,
                           MonitorSink send) {
  if (options.selection != Selection{}) {
    return absl::InvalidArgumentError(
        "a selection cannot be made from bare samples");
  }
  ASSIGN_OR_RETURN(const auto bytes, context.OpenInput(options.input));
  ASSIGN_OR_RETURN(const auto pcm,
                   RawPcmSource::Open(*options.raw_pcm, *bytes));
  const auto codec_name = [] { return std::string("pcm"); };
  const auto warnings = [&]() -> std::vector<std::string> {
    if (pcm->spare_bytes() == 0) return {};
    return {absl::StrCat("the stream ends ", pcm->spare_bytes(),
                         " bytes into a frame")};
  };
  Watcher watcher(options.watch, 0, {}, send);
  const std::jthread ticker = TickIfPiped(options, watcher);
  while (true) {
    RETURN_IF_ERROR(context.CheckWanted());
    ASSIGN_OR_RETURN(const AudioBlock block, pcm->Next());
    if (block.empty()) return watcher.Finish({codec_name, warnings});
    RETURN_IF_ERROR(watcher.Add(block, {}, {codec_name, warnings}));
  }
}

// A file, a pipe, or a playlist that may turn out to be live.
absl::Status MonitorMedia(const MonitorOptions& options, JobContext& context,
                          MonitorSink send) {
  Watcher watcher(options.watch, options.selection.start_seconds,
                  options.input.path.empty() ? Watcher::Pace() : kPlaylistPace,
                  send);
  std::jthread ticker = TickIfPiped(options, watcher);
  const auto tick = [&watcher] { watcher.Tick(); };
  if (options.persists) {
    ticker = StartTicking(tick);
    return Persist(options, context, nullptr, watcher);
  }
  // A live playlist may end, as a file does.
  for (bool was_live = false;;) {
    Session session(context, nullptr, &watcher);
    const auto programme = OpenProgramme(options, session);
    if (!was_live) {
      RETURN_IF_ERROR(programme.status());
      if (!(*programme)->file().demuxer->is_live())
        return Play(**programme, watcher, context, nullptr);
      was_live = true;
      ticker = StartTicking(tick);
    }
    absl::Status ended = programme.status();
    if (ended.ok() && (*programme)->file().demuxer->is_live())
      ended = Play(**programme, watcher, session, &session);
    if (ended.ok()) {
      return watcher.Finish({[] { return std::string(); },
                             [] { return std::vector<std::string>(); }});
    }
    RETURN_IF_ERROR(watcher.sink_status());
    watcher.NoteBreakOff(session.is_given_up() ? absl::OkStatus() : ended);
    RETURN_IF_ERROR(Pause(context, seconds(1)));
  }
}

absl::Status MonitorAny(const MonitorOptions& options, JobContext& context,
                        MonitorSink send) {
  if (options.all_services && !options.selection.service.empty())
    return absl::InvalidArgumentError("choose one service or all, not both");
  if (IsFeedUrl(options.input.path)) return MonitorFeed(options, context, send);
  if (options.all_services) {
    return absl::UnimplementedError(
        "watching all services is implemented only for udp://, rtp:// and "
        "srt://");
  }
  return options.raw_pcm ? MonitorRawPcm(options, context, send)
                         : MonitorMedia(options, context, send);
}

}  // namespace

absl::Status Monitor(const MonitorOptions& options, JobContext& context,
                     MonitorSink send) {
  return At(options.input.display_name(), MonitorAny(options, context, send));
}

}  // namespace loudmill

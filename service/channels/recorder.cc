#include "service/channels/recorder.h"

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"
#include "audio/status.h"
#include "audio/url.h"
#include "media/monitor.h"
#include "service/channels/pages.h"
#include "service/farm/ledger.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/media_protos.h"
#include "service/jobs/monitor.h"
#include "service/jobs/profiles.h"
#include "service/runtime/fields.h"
#include "service/runtime/threads.h"
#include "service/telemetry/log.h"
#include "storage/digest.h"

namespace loudmill {
namespace {

using channels::StoredEvent;
using enum History::Series::Kind;

// What a crash can lose.
constexpr absl::Duration kPagePeriod = absl::Seconds(5);
// Pages that are further apart than a step have a gap between them.
constexpr absl::Duration kMostSlewPerPage = absl::Milliseconds(40);
// Audio that is later than this was missed, or the wall clock was set.
constexpr absl::Duration kMostLag = absl::Minutes(2);
// Hours of pages, for while the store is away.
constexpr size_t kMostUnsaved = 5000;

void ShiftTimes(v1::CheckedSegment& checked, double seconds) {
  v1::Segment& segment = *checked.mutable_segment();
  const auto shifted = [&](double time) { return RoundFigure(time + seconds); };
  segment.set_start_seconds(shifted(segment.start_seconds()));
  segment.set_end_seconds(shifted(segment.end_seconds()));
  for (v1::Finding& found : *checked.mutable_compliance()->mutable_findings()) {
    if (found.has_time_seconds())
      found.set_time_seconds(shifted(found.time_seconds()));
    if (found.has_end_seconds())
      found.set_end_seconds(shifted(found.end_seconds()));
  }
}

v1::ChannelEvent EventDuring(absl::Time start, absl::Time end) {
  v1::ChannelEvent event;
  *event.mutable_start_time() = ToTimestamp(start);
  *event.mutable_end_time() = ToTimestamp(end);
  return event;
}

}  // namespace

std::string ChannelId(const std::string& name) { return Digest(name); }

Recorder::Recorder(const v1::Channel& channel, Profile profile,
                   History& history, Webhooks& webhooks)
    : channel_(channel),
      id_(ChannelId(channel.name())),
      profile_(std::move(profile)),
      history_(history),
      webhooks_(webhooks) {}

absl::StatusOr<std::unique_ptr<Recorder>> Recorder::Start(
    const v1::Channel& channel, History& history, Webhooks& webhooks,
    Runtime& runtime) {
  ASSIGN_OR_RETURN(Profile profile, RequestedProfile(channel));
  std::unique_ptr<Recorder> recorder(
      new Recorder(channel, std::move(profile), history, webhooks));
  RETURN_IF_ERROR(recorder->Recall());
  ASSIGN_OR_RETURN(
      recorder->thread_,
      StartThread([self = recorder.get(), &runtime] { self->Run(runtime); }));
  return recorder;
}

Recorder::~Recorder() {
  Stop();
  if (!thread_.joinable()) return;
  thread_.join();
  if (const absl::Status saved = Save(); !saved.ok()) {
    Log(LogLevel::kError, "history lost",
        {{"channel", channel_.name()}, {"error", saved.message()}});
  }
}

const std::string& Recorder::client() const {
  static const auto* const name = new std::string("(channel)");
  return *name;
}

absl::Status Recorder::CheckWanted() {
  return is_stopping_ ? absl::CancelledError("the channel stops here")
                      : absl::OkStatus();
}

absl::Status Recorder::Recall() {
  ASSIGN_OR_RETURN(const auto last_page,
                   history_.LastBefore({id_, kPages}, absl::InfiniteFuture()));
  if (StoredPage page; last_page && page.ParseFromString(*last_page))
    recalled_end_ = EndOf(page);
  ASSIGN_OR_RETURN(const auto last_event,
                   history_.LastBefore({id_, kEvents}, absl::InfiniteFuture()));
  if (StoredEvent stored; last_event && stored.ParseFromString(*last_event)) {
    alarms_.assign(stored.alarms().begin(), stored.alarms().end());
    last_event_time_ = FromTimestamp(stored.event().end_time());
  }
  return absl::OkStatus();
}

// It runs as a job, and so under the daemon's allow-list and limits.
void Recorder::Run(Runtime& runtime) {
  ClearAlarms("the daemon that raised it has gone");
  v1::MonitorRequest request;
  request.mutable_media()->set_name(channel_.name());
  const MonitorOptions options = {
      .input = {.name = channel_.name(), .path = channel_.source()},
      .selection = {.track = channel_.track(), .service = channel_.service()},
      .persists = true,
      .watch = {.profile = profile_, .for_history = true}};
  const JobKind kind = {
      "Channel", &request, &v1::MonitorResponse::default_instance(),
      [&](const Message& /*request*/, JobContext& context, JobKind::Send) {
        const absl::Status ended =
            Monitor(options, context, [&](const MonitorUpdate& update) {
              Take(update);
              return absl::OkStatus();
            });
        return is_stopping_ ? absl::OkStatus() : ended;
      },
      /*is_live=*/true};
  while (!is_stopping_) {
    // It fails only for want of memory or threads.
    RunJob({id_, kind, request, *this, {}}, runtime).IgnoreError();
    ClearAlarms("the watch has ended");
    {
      const std::lock_guard lock(mutex_);
      TurnPage();
      if (origin_) recalled_end_ = *origin_ + kStepDuration * paged_steps_;
      origin_.reset();
      is_origin_in_use_ = false;
      paged_steps_ = 0;
      latest_ = {};
    }
    if (!is_stopping_) absl::SleepFor(absl::Seconds(1));
  }
}

void Recorder::ClearAlarms(const char* why) {
  const std::lock_guard lock(mutex_);
  while (!alarms_.empty()) {
    v1::Alarm alarm;
    alarm.set_rule(alarms_.back().rule());
    alarm.set_state(v1::Alarm::CLEARED);
    alarm.set_message(why);
    TakeAlarm(std::move(alarm));
  }
}

void Recorder::Take(const MonitorUpdate& update) {
  const std::lock_guard lock(mutex_);
  if (update.reading) {
    FollowClock(update.reading->time_seconds);
    latest_ = {.reading = update.reading,
               .in_break = update.in_break,
               .window_lufs = update.window_lufs,
               .heard_gain_db = update.heard_gain_db};
    peaks_dbtp_.push_back(update.reading->true_peak_dbtp);
    if (std::ssize(peaks_dbtp_) > kStepsPerSecond) peaks_dbtp_.pop_front();
  }
  if (update.audio) {
    TurnPage();
    audio_ = ToProto(*update.audio);
  }
  for (const std::string& warning : update.warnings) {
    Log(LogLevel::kWarning, "channel in trouble",
        {{"channel", channel_.name()}, {"error", warning}});
  }
  for (const Alarm& alarm : update.alarms) TakeAlarm(ToProto(alarm));
  for (const JudgedBreak& judged : update.breaks) TakeBreak(judged);
  for (const Step& step : update.steps) {
    if (steps_.empty()) page_due_ = absl::Now() + kPagePeriod;
    steps_.push_back(step);
    if (steps_.size() == kMostStepsInAPage) TurnPage();
  }
}

void Recorder::FollowClock(double seconds) {
  implied_origin_ =
      std::min(implied_origin_, absl::Now() - absl::Seconds(seconds));
  if (is_origin_in_use_) return;
  // Until then it may move freely, but history never runs backwards.
  origin_ =
      std::max(implied_origin_, recalled_end_.value_or(absl::InfinitePast()));
}

void Recorder::TakeAlarm(v1::Alarm alarm) {
  const absl::Time time = std::max(
      last_event_time_, origin_ && alarm.has_time_seconds()
                            ? *origin_ + absl::Seconds(alarm.time_seconds())
                            : absl::Now());
  is_origin_in_use_ |= origin_ && alarm.time_seconds() > 0;
  alarm.clear_time_seconds();
  *alarm.mutable_time() = ToTimestamp(time);
  RepairText(alarm);
  const bool is_raised = alarm.state() == v1::Alarm::RAISED;
  std::erase_if(alarms_, [&](const v1::Alarm& other) {
    return other.rule() == alarm.rule();
  });
  if (is_raised) alarms_.push_back(alarm);
  Log(is_raised ? LogLevel::kWarning : LogLevel::kInfo,
      is_raised ? "alarm raised" : "alarm cleared",
      {{"channel", channel_.name()},
       {"rule", alarm.rule()},
       {"message", alarm.message()}});
  v1::ChannelEvent event = EventDuring(time, time);
  *event.mutable_alarm() = std::move(alarm);
  Keep(event, is_raised ? "alarm.raised" : "alarm.cleared");
}

void Recorder::TakeBreak(const JudgedBreak& judged) {
  const auto [start, end] = judged.segment.range();
  is_origin_in_use_ = origin_.has_value();
  const absl::Time origin = origin_.value_or(absl::Now() - absl::Seconds(end));
  v1::ChannelEvent event =
      EventDuring(origin + absl::Seconds(start), origin + absl::Seconds(end));
  *event.mutable_segment() = ToProto(profile_, judged);
  ShiftTimes(*event.mutable_segment(), -start);
  RepairText(event);
  Keep(event, "break.ended");
}

void Recorder::Keep(const v1::ChannelEvent& event, const char* webhook_type) {
  StoredEvent stored;
  *stored.mutable_event() = event;
  stored.mutable_alarms()->Assign(alarms_.begin(), alarms_.end());
  last_event_time_ =
      std::max(last_event_time_, FromTimestamp(event.end_time()));
  Keep({kEvents, last_event_time_, stored.SerializeAsString()});
  if (webhook_type == nullptr) return;
  v1::WebhookEvent news;
  news.set_type(webhook_type);
  *news.mutable_time() = event.end_time();
  news.set_channel(channel_.name());
  *news.mutable_event() = event;
  webhooks_.Post(news, channel_.webhook_url());
}

void Recorder::Keep(Record record) {
  // The newest is dropped, since Save() may be writing the oldest.
  if (unsaved_.size() < kMostUnsaved) unsaved_.push_back(std::move(record));
}

void Recorder::TurnPage() {
  if (steps_.empty() || !origin_) return;
  const absl::Duration paged = kStepDuration * paged_steps_;
  const absl::Duration lag = implied_origin_ - *origin_;
  if (paged_steps_ > 0 && lag != absl::InfiniteDuration()) {
    if (lag > kMostLag) recalled_end_ = *origin_ + paged;
    *origin_ += lag > kMostLag
                    ? lag
                    : std::clamp(lag, -kMostSlewPerPage, kMostSlewPerPage);
  }
  implied_origin_ = absl::InfiniteFuture();
  const absl::Time start = *origin_ + paged;
  if (const auto end = std::exchange(recalled_end_, {});
      end && start - *end > kStepDuration) {
    v1::ChannelEvent event = EventDuring(*end, start);
    event.set_gap("no daemon heard the channel");
    Keep(event, nullptr);
  }
  StoredPage page = PackSteps(steps_);
  *page.mutable_start_time() = ToTimestamp(start);
  *page.mutable_audio() = audio_;
  Keep({kPages, start, page.SerializeAsString()});
  is_origin_in_use_ = true;
  paged_steps_ += steps_.size();
  steps_.clear();
}

absl::Status Recorder::Save() {
  std::unique_lock lock(mutex_);
  if (absl::Now() >= page_due_) TurnPage();
  for (; !unsaved_.empty(); unsaved_.pop_front()) {
    const Record record = unsaved_.front();
    lock.unlock();
    RETURN_IF_ERROR(
        history_.Append({id_, record.kind}, record.time, record.bytes));
    lock.lock();
  }
  return absl::OkStatus();
}

v1::ChannelStatus Recorder::status() {
  v1::ChannelStatus status;
  *status.mutable_limits() = ToProto(UsualLimits(profile_));
  const std::lock_guard lock(mutex_);
  status.mutable_alarms()->Assign(alarms_.begin(), alarms_.end());
  const bool has_no_signal = std::ranges::any_of(
      alarms_, [](const v1::Alarm& one) { return one.rule() == kSignalRule; });
  status.set_state(has_no_signal     ? v1::ChannelStatus::NO_SIGNAL
                   : latest_.reading ? v1::ChannelStatus::ON_AIR
                                     : v1::ChannelStatus::STARTING);
  if (has_no_signal || !latest_.reading) return status;
  Reading heard = *latest_.reading;
  for (auto* lufs : {&heard.momentary_lufs, &heard.short_term_lufs}) {
    if (*lufs) **lufs += latest_.heard_gain_db;
  }
  heard.true_peak_dbtp = std::ranges::max(peaks_dbtp_);
  *status.mutable_reading() = ToProto(heard);
  if (latest_.window_lufs)
    status.set_window_lufs(RoundFigure(*latest_.window_lufs));
  *status.mutable_audio() = audio_;
  status.set_in_break(latest_.in_break);
  return status;
}

}  // namespace loudmill

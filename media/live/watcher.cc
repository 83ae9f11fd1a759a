#include "media/live/watcher.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill {
namespace {

using Clock = Watcher::Clock;

// A longer stop is of this process, as on a machine that slept. To meter it as
// silence would only delay the audio that has come since.
constexpr std::chrono::minutes kLongestFill(10);

Clock::duration ToDuration(double seconds) {
  return std::chrono::duration_cast<Clock::duration>(Watcher::Seconds(seconds));
}

}  // namespace

bool HasDialogue(const Profile& profile) {
  return profile.basis == Basis::kDialogue ||
         ForProgramme(profile).basis == Basis::kDialogue;
}

Watcher::Watcher(const WatchOptions& options, double origin_seconds, Pace pace,
                 MonitorSink send)
    : options_(options),
      pace_(pace),
      has_dialogue_(options.dialogue ||
                    (options.profile && HasDialogue(*options.profile))),
      signal_hold_(options.profile.value_or(Profile()).alarm_signal_seconds),
      send_(send),
      meter_(MeterOptionsFor(origin_seconds)),
      clock_(origin_seconds),
      log_(origin_seconds) {
  if (!options_.profile) return;
  alarms_.emplace(*options_.profile);
  breaks_.emplace(WatchFor(ForAdverts(*options_.profile)), origin_seconds,
                  BreakSurveys::Programme::kPassedOver);
}

StepMeter::Options Watcher::MeterOptionsFor(double origin_seconds) {
  StepMeter::Options options = {
      .origin_seconds = origin_seconds,
      .dialogue = has_dialogue_,
      .on_reading = [this](const Reading& reading) { Report(reading); }};
  if (options_.profile) {
    options.on_step = [this](const Step& step) { TakeStep(step); };
    options.on_speech_odds = [this](float odds) { log_.AddSpeechOdds(odds); };
  }
  return options;
}

absl::Status Watcher::Add(const AudioBlock& block, std::vector<PlacedCue> cues,
                          const Source& source) {
  const std::lock_guard lock(mutex_);
  if (lost_since_ || has_broken_off_) Resume(block);
  std::string codec_name = source.codec_name();
  if (*block.format != format_ || codec_name != codec_name_) {
    format_ = *block.format;
    codec_name_ = std::move(codec_name);
    next_.audio = {codec_name_, format_};
  }
  for (PlacedCue& cue : cues) {
    cue.seconds += clock_.seconds() - block.seconds();
    if (breaks_) breaks_->Add(cue);
  }
  source_ = &source;
  absl::Status status = Measure(block, /*is_lost=*/false);
  source_ = nullptr;
  const Clock::time_point now = Clock::now();
  due_ = std::min(std::max(due_, now) + ToDuration(block.duration_seconds()),
                  now + ToDuration(pace_.most_lead.count()));
  return status;
}

absl::Status Watcher::Measure(const AudioBlock& block, bool is_lost) {
  next_.damaged |= block.damaged;
  frames_ += block.frames;
  if (breaks_) {
    RETURN_IF_ERROR(breaks_->Add(block));
    JudgeEndedBreaks();
  }
  RETURN_IF_ERROR(meter_.Add(block, is_lost));
  clock_.Advance(block);
  return sent_;
}

void Watcher::Resume(const AudioBlock& block) {
  const Clock::time_point now = Clock::now();
  // What broke off has lost something, however soon it is back.
  FillUpTo(std::max(now - ToDuration(block.duration_seconds()),
                    due_ + ToDuration(1.0 / kStepsPerSecond)),
           lost_since_.has_value())
      .IgnoreError();  // The sink's, which Measure() returns again.
  if (lost_since_ && options_.profile) {
    next_.alarms.push_back(Clearing(kSignalRule, clock_.seconds(),
                                    Seconds(now - *lost_since_).count()));
  }
  lost_since_.reset();
  has_broken_off_ = false;
  trouble_ = absl::OkStatus();
}

absl::Status Watcher::FillUpTo(Clock::time_point time, bool is_lost) {
  if (!pace_.fills_losses || frames_ == 0) return absl::OkStatus();
  due_ = std::max(due_, time - kLongestFill);
  const size_t frames = format_.sample_rate_hz / kStepsPerSecond;
  const BlockBuffer silence({format_.sample_rate_hz, format_.layout}, frames);
  AudioBlock block = silence.View(frames);
  block.damaged = true;
  const Clock::duration length = ToDuration(block.duration_seconds());
  for (; due_ + length / 2 <= time; due_ += length) {
    RETURN_IF_ERROR(Measure(block, is_lost));
  }
  return absl::OkStatus();
}

void Watcher::Tick() {
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (has_finished_) return;
  const bool is_news = !lost_since_ && now - due_ > signal_hold_;
  if (is_news) {
    lost_since_ = now;
    ++loss_count_;
  }
  if (lost_since_) sent_.Update(FillUpTo(now, /*is_lost=*/true));
  if (!is_news) return;
  const std::string message = absl::StrCat(
      "no audio arrives", trouble_.ok() ? "" : ": ", trouble_.message());
  if (options_.profile) {
    next_.alarms.push_back({.rule = std::string(kSignalRule),
                            .time_seconds = clock_.seconds(),
                            .message = message});
  } else {
    next_.warnings.push_back(message);
  }
  Report(std::nullopt);
}

void Watcher::NoteBreakOff(const absl::Status& cause) {
  if (!cause.ok()) NoteTrouble(cause);
  const std::lock_guard lock(mutex_);
  has_broken_off_ = true;
}

void Watcher::NoteTrouble(const absl::Status& trouble) {
  const std::lock_guard lock(mutex_);
  if (std::exchange(trouble_, trouble) == trouble || trouble.ok()) return;
  next_.warnings.emplace_back(trouble.message());
  Report(std::nullopt);
}

absl::Status Watcher::sink_status() {
  const std::lock_guard lock(mutex_);
  return sent_;
}

absl::Status Watcher::Finish(const Source& source) {
  const std::lock_guard lock(mutex_);
  has_finished_ = true;
  source_ = &source;
  meter_.Finish();
  if (breaks_) {
    breaks_->Finish();
    JudgeEndedBreaks();
  }
  if (frames_ == 0) codec_name_ = source.codec_name();
  next_.audio = {codec_name_, format_};
  next_.audio->frames = frames_;
  next_.audio->duration_seconds = meter_.meter().elapsed_seconds();
  Report(std::nullopt);
  source_ = nullptr;
  return sent_;
}

void Watcher::TakeStep(const Step& step) {
  log_.Add(step);
  if (!alarms_) return;
  for (Alarm& alarm : alarms_->Update(log_)) {
    next_.alarms.push_back(std::move(alarm));
  }
}

// A break is compared with the programme before it, as that after it is still
// to come.
void Watcher::JudgeEndedBreaks() {
  if (!breaks_ || !options_.profile) return;
  for (const auto& [item, evidence] : breaks_->TakeEnded()) {
    if (item.kind == AirItem::Kind::kProgramme) {
      last_programme_ = evidence.span;
      continue;
    }
    const Profile profile = ForAdverts(*options_.profile);
    Circumstances circumstances;
    if (profile.break_margin_lu) {
      circumstances.programme_lufs = ProgrammeLufsBeside(
          profile,
          log_.Survey({.dialogue = has_dialogue_}, last_programme_).figures,
          evidence.figures);
    }
    next_.breaks.push_back({{.name = item.name,
                             .start_seconds = evidence.span.start_seconds,
                             .end_seconds = evidence.span.end_seconds,
                             .kind = item.kind,
                             .ad_id = item.ad_id},
                            evidence.figures,
                            Judge(profile, evidence, circumstances)});
  }
}

void Watcher::CollectWarnings() {
  std::vector<std::string> warnings = source_->warnings();
  for (const std::string& warning : warnings) {
    if (std::count(warned_.begin(), warned_.end(), warning) == 0) {
      next_.warnings.push_back(warning);
    }
  }
  warned_ = std::move(warnings);
}

void Watcher::Report(const std::optional<Reading>& reading) {
  if (!sent_.ok()) return;
  next_.reading = reading;
  if (options_.for_history) {
    const uint64_t settled =
        has_dialogue_ ? log_.count_with_odds() : log_.count();
    for (; settled_steps_ < settled; ++settled_steps_) {
      next_.steps.push_back(log_.at(settled_steps_));
    }
  } else {
    next_.figures = meter_.meter().measurement().Figures();
    if (source_ != nullptr) CollectWarnings();
  }
  if (alarms_ && breaks_) {
    next_.window_lufs = alarms_->window_lufs();
    next_.heard_gain_db = alarms_->heard_gain_db();
    next_.in_break = breaks_->on_air().kind != AirItem::Kind::kProgramme;
  }
  sent_ = send_(next_);
  next_ = {};
}

}  // namespace loudmill

#include "analysis/live/step_survey.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/loudness/lufs.h"
#include "analysis/peak/decibels.h"
#include "audio/metadata.h"

namespace loudmill {
namespace {

constexpr uint64_t kMomentarySteps = kMomentaryHops / kHopsPerReading;
constexpr uint64_t kShortTermSteps = kShortTermHops / kHopsPerReading;
constexpr double kHalfStepSeconds = 0.5 / kStepsPerSecond;
// Joins steps that have one step between them, as Survey joins overs.
constexpr double kJoinSeconds = 3 * kHalfStepSeconds;
constexpr size_t kMostPassages = 100'000;

}  // namespace

StepSurvey::StepSurvey(const Watch& watch, double origin_seconds)
    : watch_(watch),
      origin_seconds_(origin_seconds),
      silence_{{},
               evidence_.faults.silence,
               watch.longest_silence_seconds.value_or(0) + 2 * kHalfStepSeconds,
               true},
      dead_channel_{{}, evidence_.faults.dead_channel, kLeastDeadSeconds, true},
      inversion_{
          {}, evidence_.faults.inverted_phase, kLeastInvertedSeconds, false} {
  if (!watch.dialogue) return;
  heard_gate_.emplace(heard_.dialogue.emplace(), [](uint64_t, uint64_t) {});
  gate_.emplace(
      measurement_.dialogue.emplace(), [this](uint64_t first, uint64_t end) {
        if (evidence_.speech.size() == kMostPassages) return;
        evidence_.speech.push_back({SecondsAt(first), SecondsAt(end)});
      });
}

double StepSurvey::SecondsAt(uint64_t steps) const {
  return origin_seconds_ + static_cast<double>(steps) / kStepsPerSecond;
}

Reading StepSurvey::Add(const Step& step) {
  ++steps_;
  const double momentary = momentary_.Push(step.power).value_or(0);
  const double short_term = short_term_.Push(step.power).value_or(0);
  measurement_.momentary_powers.Add(momentary);
  measurement_.short_term_powers.Add(short_term);
  if (gate_) {
    gate_->AddPower(momentary);
    gate_->AddOdds(step.speech_log_odds.value_or(0));
  }
  NoteHeard(step);
  // At first, the step's own windows reach back before the survey's start.
  NoteExcesses(
      step, steps_ > kMomentarySteps ? step.max_momentary_power : momentary,
      steps_ > kShortTermSteps ? step.max_short_term_power : short_term);
  if (watch_.longest_silence_seconds) NoteFaults(step);
  return {.time_seconds = SecondsAt(steps_),
          .momentary_lufs = LufsFromPower(momentary),
          .short_term_lufs = LufsFromPower(short_term),
          .true_peak_dbtp = DecibelsFromAmplitude(step.true_peak)};
}

void StepSurvey::NoteExcesses(const Step& step, double momentary,
                              double short_term) {
  const auto note = [&](Measurement::Maximum& maximum, double value,
                        uint64_t steps, auto to_level,
                        std::optional<double> limit, IncidentLog& log,
                        double join_seconds) {
    if (value <= 0) return;
    const double start_seconds = SecondsAt(steps_ - steps);
    maximum.Raise({value, start_seconds});
    if (!limit) return;
    const double level = to_level(value).value_or(-HUGE_VAL);
    if (level <= *limit) return;
    log.Note({start_seconds, SecondsAt(steps_), level}, join_seconds);
  };
  note(measurement_.true_peak, step.true_peak, 1, DecibelsFromAmplitude,
       watch_.true_peak_above_dbtp, evidence_.true_peak, kJoinSeconds);
  note(measurement_.momentary_power, momentary, kMomentarySteps, LufsFromPower,
       watch_.momentary_above_lufs, evidence_.momentary, 0);
  note(measurement_.short_term_power, short_term, kShortTermSteps,
       LufsFromPower, watch_.short_term_above_lufs, evidence_.short_term, 0);
  measurement_.sample_peak =
      std::max<double>(measurement_.sample_peak, step.faults.sample_peak);
}

void StepSurvey::NoteHeard(const Step& step) {
  const double momentary = heard_momentary_.Push(step.heard_power).value_or(0);
  heard_.momentary_powers.Add(momentary);
  if (heard_gate_) {
    heard_gate_->AddPower(momentary);
    heard_gate_->AddOdds(step.speech_log_odds.value_or(0));
  }
  // The log asks a block for its length and its metadata alone.
  static const auto* const format = new AudioFormat{kStepsPerSecond, {}};
  const StreamMetadata metadata = {.dialnorm_lufs = step.dialnorm_lufs};
  evidence_.dialnorm.Add({.format = format,
                          .frames = 1,
                          .damaged = step.damaged,
                          .metadata = &metadata},
                         SecondsAt(steps_ - 1));
}

void StepSurvey::NoteFaults(const Step& step) {
  const WindowFaults& faults = step.faults;
  const double start = SecondsAt(steps_ - 1);
  const double end = SecondsAt(steps_);
  if (step.damaged)
    evidence_.faults.damage.Note({start, end}, kHalfStepSeconds);
  if (faults.flat_samples > 0) {
    evidence_.faults.clipping.Note(
        {start, end, static_cast<double>(faults.flat_samples),
         ChannelsOf(faults.clipped)},
        kJoinSeconds);
  }
  Continue(silence_, faults.silent, 0, {});
  Continue(dead_channel_, faults.dead != 0, 0, ChannelsOf(faults.dead));
  if (faults.inversion > 0) {
    Continue(inversion_, true, faults.inversion, {Channel::kL, Channel::kR});
  } else {
    Continue(inversion_, false, 0, {});
  }
}

void StepSurvey::Continue(Spell& spell, bool holds, double worst,
                          ChannelLayout channels) {
  std::optional<Incident>& incident = spell.incident;
  if (holds) {
    if (!incident)
      incident = {SecondsAt(steps_ - 1), 0, 0, std::move(channels)};
    incident->end_seconds = SecondsAt(steps_);
    incident->worst = std::max(incident->worst, worst);
    return;
  }
  if (!incident) return;
  const double seconds = incident->end_seconds - incident->start_seconds;
  if (spell.worst_is_length) incident->worst = seconds;
  if (seconds + kHalfStepSeconds > spell.least_seconds)
    spell.log.Add(*incident);
  incident.reset();
}

Evidence StepSurvey::Finish() {
  if (gate_) gate_->Finish();
  for (Spell* spell : {&silence_, &dead_channel_, &inversion_}) {
    Continue(*spell, false, 0, {});
  }
  evidence_.figures = measurement_.Figures();
  if (evidence_.dialnorm.is_sent()) {
    if (heard_gate_) heard_gate_->Finish();
    const LoudnessFigures heard = heard_.Figures();
    evidence_.figures.dialnorm_lufs = evidence_.dialnorm.prevailing_lufs();
    evidence_.figures.heard = {heard.integrated_lufs, heard.dialogue_lufs,
                               heard.ungated_dialogue_lufs};
  }
  evidence_.span = {origin_seconds_, SecondsAt(steps_)};
  return std::move(evidence_);
}

void StepLog::Add(const Step& step) {
  steps_.push_back(step);
  PairOdds();
  if (static_cast<double>(steps_.size()) > kKeptSeconds * kStepsPerSecond) {
    steps_.pop_front();
    ++first_;
  }
}

void StepLog::AddSpeechOdds(float log_odds) {
  early_odds_.push_back(log_odds);
  PairOdds();
}

void StepLog::PairOdds() {
  for (; !early_odds_.empty() && with_odds_ < count(); ++with_odds_) {
    if (with_odds_ >= first_) {
      steps_[with_odds_ - first_].speech_log_odds = early_odds_.front();
    }
    early_odds_.pop_front();
  }
}

double StepLog::SecondsAt(uint64_t index) const {
  return origin_seconds_ + static_cast<double>(index) / kStepsPerSecond;
}

Evidence StepLog::Survey(const Watch& watch, const TimeRange& range) const {
  const auto index_at = [&](double seconds) {
    return static_cast<uint64_t>(
        std::clamp(std::round((seconds - origin_seconds_) * kStepsPerSecond),
                   static_cast<double>(first_), static_cast<double>(count())));
  };
  const uint64_t first = index_at(range.start_seconds);
  const uint64_t end = index_at(range.end_seconds);
  StepSurvey survey(watch, SecondsAt(first));
  for (uint64_t index = first; index < end; ++index) survey.Add(at(index));
  return survey.Finish();
}

}  // namespace loudmill

#include "analysis/dialogue/dialogue_gate.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace loudmill {
namespace {

using Steps = std::span<const DialogueGate::Step>;

constexpr size_t kWindowSteps = 4;
constexpr size_t kMostHeldSteps = 200;

// Chosen on the "tune" recordings of training/corpus.py.
constexpr float kLikelyOdds = 0;
constexpr float kCertainOdds = 3;
// A step tells for its passage by how far its odds are above the first, up to
// the second. Singing gets long runs of odds that are only just likely.
constexpr float kNeutralOdds = 1.5;
constexpr float kMostTellingOdds = 6;
constexpr float kPassageEvidence = 12;
// Less will do soon after clear speech, if it is too quiet to do harm.
constexpr float kFollowingEvidence = 8;
constexpr uint64_t kFollowingSteps = 100;
constexpr double kLoudestFollowing = 2;  // As a ratio of powers.
constexpr uint64_t kLongestDipSteps = 4;
constexpr double kLoudestOverCertain = 1.5;  // As a ratio of powers.
// If all other sound moves the loudness by less, the audio is all speech.
constexpr double kAllSpeechLu = 0.5;

constexpr uint64_t kLeastCertainWindows = 20;
constexpr double kMostDoubtLu = 1.5;

float Evidence(Steps steps, float neutral_odds) {
  if (steps.size() < kWindowSteps) return 0;
  float evidence = 0;
  for (const auto& step : steps)
    evidence += std::min(step.log_odds, kMostTellingOdds) - neutral_odds;
  return evidence;
}

// Of the window that ends with that step, or the nearest within `speech`.
bool IsCertain(Steps speech, size_t last) {
  const size_t count = std::min(kWindowSteps, speech.size());
  const size_t end = std::clamp(last + 1, count, speech.size());
  float margin = 0;
  for (const auto& step : speech.subspan(end - count, count))
    margin += step.log_odds - kCertainOdds;
  return margin > 0;
}

// Of the certain windows from `first` on; of all, if there are none.
struct Levels {
  double mean_power = 0;
  double most_power = 0;
};
Levels LevelsOf(Steps speech, size_t first) {
  for (const bool only_certain : {true, false}) {
    Levels levels;
    size_t count = 0;
    for (size_t i = first; i < speech.size(); ++i) {
      if (only_certain && !IsCertain(speech, i)) continue;
      levels.mean_power += speech[i].power;
      levels.most_power = std::max(levels.most_power, speech[i].power);
      ++count;
    }
    if (count == 0) continue;
    levels.mean_power /= static_cast<double>(count);
    return levels;
  }
  return {};
}

// How many of the windows at a passage's edge are doubtful: those that reach
// out, and beside louder sound one more, as the edge is not exact.
size_t EdgeWindows(double power_beside, const Levels& levels) {
  return power_beside > levels.mean_power ? kWindowSteps : kWindowSteps - 1;
}

bool AreApart(const PowerHistogram& first, const PowerHistogram& second,
              double lu) {
  const auto one = first.IntegratedLufs();
  const auto other = second.IntegratedLufs();
  return !one || !other || std::abs(*one - *other) > lu;
}

}  // namespace

void DialogueTotals::Merge(const DialogueTotals& other) {
  certain_powers.Merge(other.certain_powers);
  probable_powers.Merge(other.probable_powers);
  doubtful_powers.Merge(other.doubtful_powers);
  speech_steps += other.speech_steps;
  other_steps += other.other_steps;
}

PowerHistogram DialogueTotals::Powers(const PowerHistogram& all) const {
  PowerHistogram powers = certain_powers;
  powers.Merge(probable_powers);
  PowerHistogram touching = powers;
  touching.Merge(doubtful_powers);
  return AreApart(touching, all, kAllSpeechLu) ? powers : all;
}

bool DialogueTotals::IsUnsure(const PowerHistogram& all) const {
  if (speech_steps == 0) return false;
  return certain_powers.count() <
             std::max(kLeastCertainWindows, probable_powers.count() / 2) ||
         AreApart(certain_powers, Powers(all), kMostDoubtLu);
}

DialogueGate::DialogueGate(DialogueTotals& totals, OnPassage on_passage)
    : totals_(totals), on_passage_(std::move(on_passage)) {}

void DialogueGate::AddPower(double power) {
  powers_.push_back(power);
  Pair();
}

void DialogueGate::AddOdds(float log_odds) {
  odds_.push_back(log_odds);
  Pair();
}

void DialogueGate::Finish() {
  if (first_) Settle(true);
}

void DialogueGate::Pair() {
  if (powers_.empty() || odds_.empty()) return;
  Take({powers_.front(), odds_.front()});
  powers_.pop_front();
  odds_.pop_front();
}

void DialogueGate::Take(const Step& step) {
  if (step.log_odds > kLikelyOdds) {
    if (held_.size() >= kMostHeldSteps && end_ == steps_) Settle(false);
    first_ = first_.value_or(steps_);
    end_ = steps_ + 1;
  }
  ++steps_;
  if (!first_) return Reject({&step, 1});
  held_.push_back(step);
  // Odds that only ever flicker must not be held for ever either.
  if (steps_ - end_ > kLongestDipSteps || held_.size() == 2 * kMostHeldSteps)
    Settle(true);
}

void DialogueGate::Settle(bool has_ended) {
  size_t length = held_.size() - (steps_ - end_);
  const Steps steps = Steps(held_).first(length);
  const bool is_clear = Evidence(steps, kNeutralOdds) >= kPassageEvidence;
  if (is_clear) {
    clear_end_ = end_;
    clear_power_ = LevelsOf(steps, kWindowSteps - 1).mean_power;
  }
  if (power_before_ && !is_clear && !FollowsSpeech(steps)) {
    length = 0;
    first_.reset();
  } else {
    CountWindows(length, has_ended);
    totals_.speech_steps += length;
    power_before_.reset();
    if (has_ended) {
      on_passage_(first_.value_or(0), end_);
      first_.reset();
    }
  }
  Reject(Steps(held_).subspan(length));
  if (!first_) power_before_ = held_.back().power;
  held_.clear();
}

bool DialogueGate::FollowsSpeech(Steps steps) const {
  if (clear_end_ == 0 || end_ - steps.size() >= clear_end_ + kFollowingSteps ||
      Evidence(steps, 0) < kFollowingEvidence) {
    return false;
  }
  const Steps windows = steps.subspan(kWindowSteps - 1);
  double excess = 0;
  for (const Step& step : windows)
    excess += step.power - kLoudestFollowing * clear_power_;
  return excess <= 0;
}

void DialogueGate::CountWindows(size_t length, bool has_ended) {
  const Steps speech = Steps(held_).first(length);
  const Levels levels = LevelsOf(speech, power_before_ ? kWindowSteps - 1 : 0);
  const size_t first = power_before_ ? EdgeWindows(*power_before_, levels) : 0;
  const size_t touching = has_ended ? length + kWindowSteps - 1 : length;
  // At the audio's end, the last window that there is must tell.
  const double power_after = held_[std::min(touching, held_.size() - 1)].power;
  const size_t end = length == held_.size()
                         ? length
                         : touching - EdgeWindows(power_after, levels);
  for (size_t i = 0; i < std::min(touching, held_.size()); ++i) {
    const double power = held_[i].power;
    const bool is_inside = i >= first && i < end;
    if (is_inside && IsCertain(speech, i)) {
      totals_.certain_powers.Add(power);
    } else if (is_inside && power <= kLoudestOverCertain * levels.most_power) {
      totals_.probable_powers.Add(power);
    } else {
      totals_.doubtful_powers.Add(power);
    }
  }
}

void DialogueGate::Reject(Steps steps) {
  for (const Step& step : steps) {
    if (step.power > kAbsoluteGatePower) ++totals_.other_steps;
    power_before_ = step.power;
  }
}

}  // namespace loudmill

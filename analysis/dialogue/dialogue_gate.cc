#include "analysis/dialogue/dialogue_gate.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

namespace loudmill {
namespace {

// Chosen on the "tune" recordings of training/corpus.py.
constexpr float kLikelyOdds = 0;
constexpr float kProbableOdds = 1.5;
constexpr float kCertainOdds = 6;
constexpr float kMostEvidencePerStep = 6;
constexpr float kPassageEvidence = 36;
constexpr size_t kMostUndecidedSteps = 12;
constexpr uint64_t kLeastCertainWindows = 10;
constexpr double kLoudSpeechFraction = 0.95;

}  // namespace

void DialogueTotals::Merge(const DialogueTotals& other) {
  certain_powers.Merge(other.certain_powers);
  probable_powers.Merge(other.probable_powers);
  speech_steps += other.speech_steps;
  other_steps += other.other_steps;
}

PowerHistogram DialogueTotals::Powers() const {
  PowerHistogram powers = certain_powers;
  powers.Merge(probable_powers, powers.count() < kLeastCertainWindows
                                    ? HUGE_VAL
                                    : powers.Percentile(kLoudSpeechFraction));
  return powers;
}

bool DialogueTotals::IsUnsure() const {
  return probable_powers.count() > certain_powers.count();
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

void DialogueGate::Finish() { EndRun(); }

void DialogueGate::Pair() {
  if (powers_.empty() || odds_.empty()) return;
  Take({powers_.front(), odds_.front()});
  powers_.pop_front();
  odds_.pop_front();
}

void DialogueGate::Take(const Step& step) {
  if (!(step.log_odds > kLikelyOdds)) {
    EndRun();
    Reject(step);
    return;
  }
  undecided_.push_back(step);
  float evidence = 0;
  for (const Step& earlier : undecided_) {
    evidence += std::min(earlier.log_odds, kMostEvidencePerStep);
  }
  if (passage_steps_ > 0 || evidence >= kPassageEvidence) {
    for (const Step& earlier : undecided_) Accept(earlier);
    undecided_.clear();
  } else if (undecided_.size() == kMostUndecidedSteps) {
    Reject(undecided_.front());
    undecided_.pop_front();
  }
}

void DialogueGate::Accept(const Step& step) {
  // A window counts once the step after it is probable too, as what follows
  // speech often starts before the detector lets go.
  probable_steps_ = step.log_odds > kProbableOdds ? probable_steps_ + 1 : 0;
  if (probable_steps_ > window_.size()) {
    float margin = 0;
    for (const Step& earlier : window_)
      margin += earlier.log_odds - kCertainOdds;
    (margin > 0 ? totals_.certain_powers : totals_.probable_powers)
        .Add(window_.back().power);
  }
  std::shift_left(window_.begin(), window_.end(), 1);
  window_.back() = step;
  ++totals_.speech_steps;
  ++passage_steps_;
  ++decided_steps_;
}

void DialogueGate::Reject(const Step& step) {
  if (step.power > kAbsoluteGatePower) ++totals_.other_steps;
  ++decided_steps_;
}

void DialogueGate::EndRun() {
  if (passage_steps_ > 0) {
    on_passage_(decided_steps_ - passage_steps_, decided_steps_);
  }
  passage_steps_ = 0;
  probable_steps_ = 0;
  for (const Step& step : undecided_) Reject(step);
  undecided_.clear();
}

}  // namespace loudmill

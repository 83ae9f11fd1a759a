#ifndef ANALYSIS_DIALOGUE_DIALOGUE_GATE_H_
#define ANALYSIS_DIALOGUE_DIALOGUE_GATE_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "analysis/loudness/gating.h"

namespace loudmill {

struct DialogueTotals {
  void Merge(const DialogueTotals& other);

  // The windows that dialogue loudness is measured on. `all` are those of the
  // whole audio, which they are if it is all speech.
  PowerHistogram Powers(const PowerHistogram& all) const;
  // Whether few of them are certain, or the others move the result.
  bool IsUnsure(const PowerHistogram& all) const;

  // Of the 400 ms windows that touch a passage of speech.
  PowerHistogram certain_powers;
  PowerHistogram probable_powers;
  PowerHistogram doubtful_powers;  // They may hold other, louder sound.
  uint64_t speech_steps = 0;
  uint64_t other_steps = 0;  // Neither speech nor silence.
};

// Joins the detector's odds for each 100 ms into passages of speech, and lets
// their loudness through.
class DialogueGate {
 public:
  // Gets the first step of each passage and the one after its last.
  using OnPassage = std::function<void(uint64_t, uint64_t)>;

  struct Step {
    double power;
    float log_odds;
  };

  // `totals` must outlive this.
  DialogueGate(DialogueTotals& totals, OnPassage on_passage);

  // The two series count the same steps, and either may run ahead. A power is
  // that of the 400 ms that end with the step.
  void AddPower(double power);
  void AddOdds(float log_odds);
  void Finish();

 private:
  void Pair();
  void Take(const Step& step);
  void Settle(bool has_ended);
  bool FollowsSpeech(std::span<const Step> steps) const;
  void CountWindows(size_t length, bool has_ended);
  void Reject(std::span<const Step> steps);

  DialogueTotals& totals_;
  OnPassage on_passage_;
  std::deque<double> powers_;
  std::deque<float> odds_;

  uint64_t steps_ = 0;
  // Of the passage that may be under way: its first step, and the one after its
  // latest that is likely speech.
  std::optional<uint64_t> first_;
  uint64_t end_ = 0;
  std::vector<Step> held_;  // Its steps that are not counted yet, up to now.
  // Of the window just ahead of it; absent once part of it has been counted.
  std::optional<double> power_before_ = 0;
  // Of the latest passage that was speech beyond doubt.
  uint64_t clear_end_ = 0;
  double clear_power_ = 0;
};

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_DIALOGUE_GATE_H_

#ifndef ANALYSIS_DIALOGUE_DIALOGUE_GATE_H_
#define ANALYSIS_DIALOGUE_DIALOGUE_GATE_H_

#include <array>
#include <cstdint>
#include <deque>
#include <functional>

#include "analysis/loudness/gating.h"

namespace loudmill {

struct DialogueTotals {
  void Merge(const DialogueTotals& other);

  // The windows that dialogue loudness is measured on. Sounds that merely
  // resemble speech do harm by being loud, so a probable window counts only if
  // certain speech is as loud.
  PowerHistogram Powers() const;
  bool IsUnsure() const;

  // Of the 400 ms windows that are speech throughout.
  PowerHistogram certain_powers;
  PowerHistogram probable_powers;
  uint64_t speech_steps = 0;
  uint64_t other_steps = 0;  // Neither speech nor silence.
};

// Joins the detector's odds for each 100 ms into passages of speech, and lets
// their loudness through. It errs towards missing speech: a moment of loud
// music let in moves the result, and a moment of speech left out hardly does.
class DialogueGate {
 public:
  // Gets the first step of each passage and the one after its last.
  using OnPassage = std::function<void(uint64_t, uint64_t)>;

  // `totals` must outlive this.
  DialogueGate(DialogueTotals& totals, OnPassage on_passage);

  // The two series count the same steps, and either may run ahead. A power is
  // that of the 400 ms that end with the step.
  void AddPower(double power);
  void AddOdds(float log_odds);
  void Finish();

 private:
  struct Step {
    double power;
    float log_odds;
  };

  void Pair();
  void Take(const Step& step);
  void Accept(const Step& step);
  void Reject(const Step& step);
  void EndRun();

  DialogueTotals& totals_;
  OnPassage on_passage_;
  std::deque<double> powers_;
  std::deque<float> odds_;

  // A run of steps that are likelier speech than not becomes a passage once
  // their evidence adds up.
  std::deque<Step> undecided_;
  uint64_t decided_steps_ = 0;
  uint64_t passage_steps_ = 0;
  uint64_t probable_steps_ = 0;      // In a row, up to the last accepted.
  std::array<Step, 4> window_ = {};  // The last accepted, the newest last.
};

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_DIALOGUE_GATE_H_

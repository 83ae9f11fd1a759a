// The evidence for a verdict, from steps in place of audio.

#ifndef ANALYSIS_LIVE_STEP_SURVEY_H_
#define ANALYSIS_LIVE_STEP_SURVEY_H_

#include <cstdint>
#include <deque>
#include <optional>

#include "analysis/dialogue/dialogue_gate.h"
#include "analysis/live/steps.h"
#include "analysis/measurement.h"
#include "analysis/survey/survey.h"

namespace loudmill {

// Finds what Survey would, with times to 100 ms.
class StepSurvey {
 public:
  StepSurvey(const Watch& watch, double origin_seconds);
  StepSurvey(const StepSurvey&) = delete;
  StepSurvey& operator=(const StepSurvey&) = delete;

  // Returns what a meter shows at the step's end.
  Reading Add(const Step& step);
  Evidence Finish();

 private:
  // One kind of fault that counts only once it has lasted.
  struct Spell {
    std::optional<Incident> incident;
    IncidentLog& log;
    double least_seconds;
    bool worst_is_length;
  };

  double SecondsAt(uint64_t steps) const;
  void NoteExcesses(const Step& step, double momentary, double short_term);
  void NoteHeard(const Step& step);
  void NoteFaults(const Step& step);
  void Continue(Spell& spell, bool holds, double worst, ChannelLayout channels);

  const Watch watch_;
  const double origin_seconds_;
  uint64_t steps_ = 0;
  WindowMean<kMomentaryHops / kHopsPerReading> momentary_;
  WindowMean<kShortTermHops / kHopsPerReading> short_term_;
  Measurement measurement_;
  std::optional<DialogueGate> gate_;
  WindowMean<kMomentaryHops / kHopsPerReading> heard_momentary_;
  Measurement heard_;
  std::optional<DialogueGate> heard_gate_;
  Evidence evidence_;
  Spell silence_;
  Spell dead_channel_;
  Spell inversion_;
};

// The latest steps of a stream.
class StepLog {
 public:
  static constexpr double kKeptSeconds = 20 * 60;

  explicit StepLog(double origin_seconds) : origin_seconds_(origin_seconds) {}

  void Add(const Step& step);
  // Of the first step that has none yet.
  void AddSpeechOdds(float log_odds);

  // How many steps there have been, and how many have their odds.
  uint64_t count() const { return first_ + steps_.size(); }
  uint64_t count_with_odds() const { return with_odds_; }
  double SecondsAt(uint64_t index) const;
  double end_seconds() const { return SecondsAt(count()); }
  // `index` must be of one that is kept.
  const Step& at(uint64_t index) const { return steps_[index - first_]; }

  // Of as much of `range` as is kept, to the nearest step.
  Evidence Survey(const Watch& watch, const TimeRange& range) const;

 private:
  void PairOdds();

  double origin_seconds_;
  uint64_t first_ = 0;
  uint64_t with_odds_ = 0;
  std::deque<Step> steps_;
  std::deque<float> early_odds_;
};

}  // namespace loudmill

#endif  // ANALYSIS_LIVE_STEP_SURVEY_H_

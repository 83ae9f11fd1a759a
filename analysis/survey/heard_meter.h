#ifndef ANALYSIS_SURVEY_HEARD_METER_H_
#define ANALYSIS_SURVEY_HEARD_METER_H_

#include <deque>
#include <optional>

#include "analysis/dialogue/dialogue_gate.h"
#include "analysis/figures.h"
#include "analysis/loudness/gating.h"

namespace loudmill {

// What a meter behind a Receiver would read. It scales the hops of the meter
// that measures the audio as coded, and so touches no sample.
class HeardMeter {
 public:
  explicit HeardMeter(bool has_dialogue);
  HeardMeter(const HeardMeter&) = delete;
  HeardMeter& operator=(const HeardMeter&) = delete;

  // From `seconds` after the first hop on. Call it before those hops come.
  void SetDialnorm(double seconds, std::optional<double> dialnorm_lufs);
  void Add(const Hop& hop);
  // For each 100 ms of a dialogue measurement.
  void AddSpeechOdds(float log_odds) { gate_.AddOdds(log_odds); }

  HeardLoudness Finish();

 private:
  struct Change {
    double hop_index;
    double power_gain;
  };

  std::deque<Change> changes_;
  double power_gain_ = 1;
  WindowMean<kMomentaryHops> momentary_;
  PowerHistogram powers_;
  bool has_dialogue_;
  DialogueTotals dialogue_;
  DialogueGate gate_;
};

}  // namespace loudmill

#endif  // ANALYSIS_SURVEY_HEARD_METER_H_

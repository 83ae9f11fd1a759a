// Audio reduced to what a verdict needs of each 100 ms. A channel is kept in
// this form, so that any stretch of it can be judged when its audio is gone.

#ifndef ANALYSIS_LIVE_STEPS_H_
#define ANALYSIS_LIVE_STEPS_H_

#include <cstdint>
#include <deque>
#include <functional>
#include <optional>

#include "absl/status/status.h"
#include "analysis/figures.h"
#include "analysis/loudness/gating.h"
#include "analysis/meter.h"
#include "analysis/survey/fault_scanner.h"
#include "audio/audio_clock.h"
#include "audio/block.h"

namespace loudmill {

inline constexpr int kStepsPerSecond = kHopsPerSecond / kHopsPerReading;

// Powers are as in loudness/lufs.h, and as heard: `gain_db` is in them. Peaks
// are amplitudes of the audio as it was sent.
struct Step {
  // What stands for time in which nothing arrived.
  static Step Lost() {
    return {.faults = {.silent = true}, .damaged = true, .lost = true};
  }

  float power = 0;
  // Of the windows that end in this step, one every 10 ms.
  float max_momentary_power = 0;
  float max_short_term_power = 0;
  float true_peak = 0;
  float gain_db = 0;  // What a receiver applies for the stream's dialnorm.
  std::optional<float> speech_log_odds = {};
  WindowFaults faults = {};
  bool damaged = false;
  bool lost = false;
};

// Blocks in, steps out, in constant memory.
class StepMeter {
 public:
  struct Options {
    double origin_seconds = 0;
    bool dialogue = false;
    // Audio with a dialnorm is heard with that brought to this loudness.
    std::optional<double> heard_at_lufs = {};
    // Absent: no steps are made, which spares the search for faults.
    std::function<void(const Step&)> on_step = {};
    // Of each step in turn, about 1.5 s after it.
    std::function<void(float)> on_speech_odds = {};
    // Of the audio as it was sent.
    std::function<void(const Reading&)> on_reading = {};
  };

  explicit StepMeter(Options options);

  // Calls back for all that `block` completes. `is_lost` marks silence that
  // stands in for a missing signal. Fails as Meter::Add() does.
  absl::Status Add(const AudioBlock& block, bool is_lost = false);
  void Finish();

  const Meter& meter() const { return meter_; }

 private:
  // Blocks in a row that are alike.
  struct Run {
    double end_seconds;
    float gain_db;
    bool damaged;
    bool lost;
  };

  void NoteRun(const AudioBlock& block, bool is_lost);
  void TakeHop(const Hop& hop);
  void PassOnSteps();

  const Options options_;
  Meter meter_;
  FaultScanner scanner_;
  AudioClock clock_{0};
  std::deque<Run> runs_;  // From that of the latest hop on.
  float gain_db_ = 0;
  WindowMean<kMomentaryHops> momentary_;
  WindowMean<kShortTermHops> short_term_;
  Step open_;
  // The meter and the scanner each finish a step in their own time.
  std::deque<Step> metered_;
  std::deque<WindowFaults> scanned_;
};

}  // namespace loudmill

#endif  // ANALYSIS_LIVE_STEPS_H_

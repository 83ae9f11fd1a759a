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

// Powers are as in loudness/lufs.h, and peaks are amplitudes.
struct Step {
  // What stands for time in which nothing arrived.
  static Step Lost() {
    return {.faults = {.silent = true}, .damaged = true, .lost = true};
  }

  float power = 0;
  float heard_power = 0;  // Behind a Receiver; all else is as coded.
  // Of the windows that end in this step, one every 10 ms.
  float max_momentary_power = 0;
  float max_short_term_power = 0;
  float true_peak = 0;
  std::optional<float> dialnorm_lufs = {};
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
    // Absent: no steps are made, which spares the search for faults.
    std::function<void(const Step&)> on_step = {};
    // Of each step in turn, about 1.5 s after it.
    std::function<void(float)> on_speech_odds = {};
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
    std::optional<double> dialnorm_lufs;
    double heard_power_gain;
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
  WindowMean<kMomentaryHops> momentary_;
  WindowMean<kShortTermHops> short_term_;
  Step open_;
  // The meter and the scanner each finish a step in their own time.
  std::deque<Step> metered_;
  std::deque<WindowFaults> scanned_;
};

}  // namespace loudmill

#endif  // ANALYSIS_LIVE_STEPS_H_

// Blocks of audio in, loudness and peak figures out.

#ifndef ANALYSIS_METER_H_
#define ANALYSIS_METER_H_

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "analysis/figures.h"
#include "analysis/hop_meter.h"
#include "analysis/loudness/gating.h"
#include "analysis/measurement.h"
#include "audio/block.h"

namespace loudmill {

struct MeterOptions {
  // The time of the first sample, which all reported times count from.
  double origin_seconds = 0;
  // Detects speech and measures its loudness.
  bool dialogue = false;
  // Called for each passage of speech.
  std::function<void(const TimeRange&)> on_speech = {};
  // Called for each whole 100 ms. Finding a peak in each costs a little speed.
  std::function<void(const Reading&)> on_reading = {};
  // Called for each 10 ms.
  std::function<void(const Hop&)> on_hop = {};
  // Every hop whose true peak is above this reports it.
  std::optional<double> report_peaks_above_dbtp = {};
  // Called with the detector's log odds of speech for each 100 ms in turn.
  std::function<void(float)> on_speech_odds = {};
  // In order. If set, it stands for the detector, and must outlive the meter.
  const std::vector<TimeRange>* known_speech = nullptr;
};

// One continuous measurement, in constant memory. Rate and layout may change
// between blocks, and no result depends on how the audio is cut into blocks.
class Meter {
 public:
  explicit Meter(MeterOptions options = {});
  ~Meter();
  Meter(const Meter&) = delete;
  Meter& operator=(const Meter&) = delete;

  // OUT_OF_RANGE for a sample rate outside 7.35 to 384 kHz. INVALID_ARGUMENT,
  // with the time, for NaN or infinity, which never reaches a figure.
  absl::Status Add(const AudioBlock& block);

  // Add() in two halves, which two threads may run at once. Each block must
  // have passed the first before it comes to the second.
  absl::Status Weigh(const AudioBlock& block);
  void Listen(const AudioBlock& block);

  // Audio is measured in batches of up to 160 ms. A live meter calls this after
  // Add() to get its callbacks at once; the results are the same.
  void CatchUp() { hop_meter_.CatchUp(); }

  // Ends the measurement. Call it once.
  LoudnessFigures Finish();

  // The part that weighs samples.
  HopMeter& hop_meter() { return hop_meter_; }

  // What has been measured so far.
  const Measurement& measurement() const { return measurement_; }
  double elapsed_seconds() const { return hop_meter_.elapsed_seconds(); }

 private:
  struct DialogueMeter;

  void Take(Hop hop);
  void TakeSpeechOdds(float log_odds);
  void TakeDetectedOdds();
  void SlideWindows(Hop& hop);
  double SecondsAt(uint64_t hop_index) const;

  MeterOptions options_;
  HopMeter hop_meter_;
  WindowMean<kMomentaryHops> momentary_;
  WindowMean<kShortTermHops> short_term_;
  float reading_peak_ = 0;
  Measurement measurement_;
  std::unique_ptr<DialogueMeter> dialogue_;
};

}  // namespace loudmill

#endif  // ANALYSIS_METER_H_

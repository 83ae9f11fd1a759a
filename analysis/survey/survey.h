// All that a verdict needs to know of one stretch of audio.

#ifndef ANALYSIS_SURVEY_SURVEY_H_
#define ANALYSIS_SURVEY_SURVEY_H_

#include <functional>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "analysis/dialogue/stem.h"
#include "analysis/figures.h"
#include "analysis/meter.h"
#include "analysis/survey/dialnorm_log.h"
#include "analysis/survey/fault_scanner.h"
#include "analysis/survey/heard_meter.h"
#include "analysis/survey/incidents.h"
#include "audio/audio_clock.h"
#include "audio/block.h"

namespace loudmill {

// What to look for besides the figures. What is absent is not looked for.
struct Watch {
  bool dialogue = false;
  std::optional<double> true_peak_above_dbtp = {};
  std::optional<double> short_term_above_lufs = {};
  std::optional<double> momentary_above_lufs = {};
  // Turns on the search for all faults.
  std::optional<double> longest_silence_seconds = {};
  // As MeterOptions has it.
  const std::vector<TimeRange>* known_speech = nullptr;
  // The audio is dialogue alone, so its level tells where the speech is.
  bool is_dialogue_stem = false;
};

struct Evidence {
  LoudnessFigures figures = {};
  TimeRange span = {};  // What was measured.
  std::vector<TimeRange> speech = {};
  IncidentLog true_peak = {};   // Worst: dBTP.
  IncidentLog short_term = {};  // Worst: LUFS.
  IncidentLog momentary = {};   // Likewise.
  Faults faults = {};
  DialnormLog dialnorm = {};
};

class Survey {
 public:
  Survey(const Watch& watch, double origin_seconds,
         std::function<void(const Reading&)> on_reading = {});

  // Fails as Meter::Add() does.
  absl::Status Add(const AudioBlock& block);
  // The same in parts, which threads may run side by side. Each block must have
  // passed the first before it comes to the others.
  absl::Status Weigh(const AudioBlock& block);
  void Listen(const AudioBlock& block) { meter_.Listen(block); }
  void Scan(const AudioBlock& block);

  Evidence Finish();

  // For gating several together. Complete after Finish().
  const Measurement& measurement() const { return meter_.measurement(); }

 private:
  void Inspect(const Hop& hop);

  // As hops have them; infinite if not watched.
  double true_peak_limit_;
  double short_term_limit_;
  double momentary_limit_;
  Evidence evidence_;
  AudioClock clock_;
  HeardMeter heard_;
  Meter meter_;
  std::optional<FaultScanner> fault_scanner_;
  std::optional<StemReader> stem_;
};

}  // namespace loudmill

#endif  // ANALYSIS_SURVEY_SURVEY_H_

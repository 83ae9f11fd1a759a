// Faults that are not a matter of loudness. docs/compliance.md defines each.

#ifndef ANALYSIS_SURVEY_FAULT_SCANNER_H_
#define ANALYSIS_SURVEY_FAULT_SCANNER_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "analysis/survey/correlation.h"
#include "analysis/survey/incidents.h"
#include "audio/audio_clock.h"
#include "audio/block.h"

namespace loudmill {

struct Faults {
  IncidentLog clipping;        // Worst: the most flat samples in a row.
  IncidentLog silence;         // Worst: its length in seconds.
  IncidentLog dead_channel;    // Likewise.
  IncidentLog inverted_phase;  // Worst: minus the correlation.
  IncidentLog damage;
};

// How long these must last to be faults, unless they last throughout.
inline constexpr double kLeastDeadSeconds = 3;
inline constexpr double kLeastInvertedSeconds = 3;

// A bit for each position, and the top one for all that are unknown.
using ChannelSet = uint64_t;
ChannelLayout ChannelsOf(ChannelSet set);

// How things stand in one window of 100 ms.
struct WindowFaults {
  ChannelSet clipped = 0;
  ChannelSet dead = 0;  // Of L and R alone.
  float sample_peak = 0;
  float inversion = 0;  // Minus the correlation, while it is out of phase.
  uint32_t flat_samples = 0;  // The most in a row, if it clips.
  bool silent = false;
};

class FaultScanner {
 public:
  FaultScanner(double origin_seconds, double longest_silence_seconds,
               std::function<void(const WindowFaults&)> on_window = {});

  // `block` must be one that a meter has accepted.
  void Add(const AudioBlock& block);
  Faults Finish();

 private:
  struct ChannelWatch {
    float peak = 0;  // In this window.
    float flat_value = 0;
    uint64_t flat_samples = 0;
    bool has_sounded = false;
    // Since it last sounded, while others did.
    std::optional<Incident> dead = {};
  };

  void Adopt(const ChannelLayout& layout);
  void Scan(const AudioBlock& block);
  void FindClipping(const AudioBlock& block);
  void EndWindow();
  void ReportWindow();
  void EndSilence(double end_seconds);
  void EndDeadRun(size_t channel, bool throughout);
  void EndPhaseWindow();
  void EndInversion(bool throughout);
  void EndLayout();

  AudioClock clock_;
  double origin_seconds_;
  double longest_silence_seconds_;
  uint64_t windows_ = 0;
  double window_start_seconds_;
  std::optional<double> silent_since_seconds_;

  ChannelLayout layout_;
  std::vector<ChannelWatch> channels_;
  std::vector<size_t> front_pair_;  // L and R, if the layout has both.
  Correlation correlation_;
  double correlation_start_seconds_;
  bool has_been_in_phase_ = false;
  std::optional<Incident> inversion_;

  std::function<void(const WindowFaults&)> on_window_;
  WindowFaults window_;
  Faults faults_;
};

}  // namespace loudmill

#endif  // ANALYSIS_SURVEY_FAULT_SCANNER_H_

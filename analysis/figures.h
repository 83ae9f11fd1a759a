// What a meter reports. A figure that is undefined, such as the loudness of
// silence, is absent; one that is present is finite.

#ifndef ANALYSIS_FIGURES_H_
#define ANALYSIS_FIGURES_H_

#include <cstdint>
#include <optional>

namespace loudmill {

// Loudness as a receiver plays it, to kHeardReferenceLufs by its dialnorm.
struct HeardLoudness {
  std::optional<double> integrated_lufs = {};
  std::optional<double> dialogue_lufs = {};
  std::optional<double> ungated_dialogue_lufs = {};

  bool operator==(const HeardLoudness&) const = default;
};

// A whole measurement, by ITU-R BS.1770 and EBU Tech 3341 and 3342. Unrounded.
struct LoudnessFigures {
  std::optional<double> integrated_lufs = {};
  std::optional<double> range_lu = {};
  std::optional<double> range_low_lufs = {};
  std::optional<double> range_high_lufs = {};
  std::optional<double> max_momentary_lufs = {};
  std::optional<double> max_short_term_lufs = {};
  std::optional<double> true_peak_dbtp = {};
  std::optional<double> sample_peak_dbfs = {};

  // From a dialogue measurement. The share leaves silence aside.
  std::optional<double> dialogue_lufs = {};
  std::optional<double> dialogue_percent = {};
  // Without the relative gate, as in BS.1770-1.
  std::optional<double> ungated_dialogue_lufs = {};

  // Where the maxima are, to 10 ms. A window is placed by its start.
  std::optional<double> max_momentary_at_seconds = {};
  std::optional<double> max_short_term_at_seconds = {};
  std::optional<double> true_peak_at_seconds = {};

  // From a survey of audio that was sent with dialnorm: the one that was in
  // force for longest, and what they all make of the audio.
  std::optional<double> dialnorm_lufs = {};
  std::optional<HeardLoudness> heard = {};

  // Little of the speech is certain, or the rest moves its loudness.
  bool dialogue_is_unsure = false;

  bool operator==(const LoudnessFigures&) const = default;
};

// With less speech than this, it does not stand for the programme.
inline constexpr double kLeastDialoguePercent = 15;

// Dialogue loudness, if there is enough speech to anchor the programme.
inline std::optional<double> AnchorLufs(const LoudnessFigures& figures) {
  if (figures.dialogue_percent < kLeastDialoguePercent) return std::nullopt;
  return figures.dialogue_lufs;
}

struct TimeRange {
  double start_seconds = 0;
  double end_seconds = 0;

  bool operator==(const TimeRange&) const = default;
};

// What a meter shows at the end of each 100 ms.
struct Reading {
  double time_seconds = 0;
  std::optional<double> momentary_lufs = {};   // Of the last 400 ms.
  std::optional<double> short_term_lufs = {};  // Of the last 3 s.
  std::optional<double> true_peak_dbtp = {};   // Of the last 100 ms.

  bool operator==(const Reading&) const = default;
};

inline constexpr uint32_t kHopsPerSecond = 100;
inline constexpr uint32_t kHopsPerReading = 10;
inline constexpr uint32_t kMomentaryHops = 40;
inline constexpr uint32_t kShortTermHops = 300;

// 10 ms of audio, the meter's finest step. Powers are as in loudness/lufs.h.
struct Hop {
  uint64_t index = 0;
  double power = 0;
  // Of the windows that end with this hop; 0 until they have filled.
  double momentary_power = 0;
  double short_term_power = 0;
  float true_peak = 0;   // An amplitude; 0 if it is too low to be of interest.
  bool complete = true;  // The last hop is not, and ends no window.
};

}  // namespace loudmill

#endif  // ANALYSIS_FIGURES_H_

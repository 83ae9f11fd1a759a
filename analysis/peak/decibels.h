#ifndef ANALYSIS_PEAK_DECIBELS_H_
#define ANALYSIS_PEAK_DECIBELS_H_

#include <cmath>
#include <optional>

namespace loudmill {

// Relative to full scale; absent for silence.
inline std::optional<double> DecibelsFromAmplitude(double amplitude) {
  if (amplitude <= 0) return std::nullopt;
  return 20 * std::log10(amplitude);
}

inline double AmplitudeFromDecibels(double decibels) {
  return std::pow(10, decibels / 20);
}

}  // namespace loudmill

#endif  // ANALYSIS_PEAK_DECIBELS_H_

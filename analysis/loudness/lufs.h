// Loudness is carried as power: the weighted sum over channels of the mean
// square of the K-weighted signal.

#ifndef ANALYSIS_LOUDNESS_LUFS_H_
#define ANALYSIS_LOUDNESS_LUFS_H_

#include <cmath>
#include <cstdlib>
#include <optional>

#include "audio/channel_layout.h"

namespace loudmill {

// ITU-R BS.1770, Annex 1: cancels the gain of K-weighting at 997 Hz.
inline constexpr double kLufsOffset = -0.691;

// Absent for silence.
inline std::optional<double> LufsFromPower(double power) {
  if (power <= 0) return std::nullopt;
  return kLufsOffset + 10 * std::log10(power);
}

inline double PowerFromLufs(double lufs) {
  return std::pow(10, (lufs - kLufsOffset) / 10);
}

// ITU-R BS.1770, Annex 3: the weight on a channel's power.
inline double ChannelWeight(Channel channel) {
  if (IsLfe(channel)) return 0;
  const Direction direction = ChannelDirection(channel);
  const int azimuth = std::abs(direction.azimuth_degrees);
  const bool beside = azimuth >= 60 && azimuth <= 120 &&
                      std::abs(direction.elevation_degrees) < 30;
  return beside ? 1.41 : 1.0;
}

}  // namespace loudmill

#endif  // ANALYSIS_LOUDNESS_LUFS_H_

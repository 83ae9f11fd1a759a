// Inverse quantisation: the power law, and the gains of scale factors.

#ifndef CODEC_SPECTRAL_SCALING_H_
#define CODEC_SPECTRAL_SCALING_H_

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/spectral/bands.h"
#include "codec/spectral/ics.h"

namespace loudmill::spectral {

inline constexpr uint32_t kMaxPowerLaw = 8191;  // Larger q count as this.

// q^(4/3) for each q up to kMaxPowerLaw.
const float* PowerLaw();

using ScaleFactors = PerBand<uint8_t>;

// 2^((factor - 100) / 4), built from an exponent and one of four mantissas.
inline float ScaleFactorGain(int factor) {
  static constexpr std::array<float, 4> kQuarterOctaves = {
      1.0F, 1.18920712F, 1.41421356F, 1.68179283F};
  const auto exponent = static_cast<uint32_t>((factor >> 2) - 25 + 127);
  return std::bit_cast<float>(exponent << 23) * kQuarterOctaves[factor & 3];
}

// scale_factor_data() where every band has a factor, as in USAC. The first band
// takes `global_gain`.
absl::Status ParseScaleFactors(BitReader& bits, const Ics& ics, int global_gain,
                               ScaleFactors& factors);

// Multiplies each band by the gain of its scale factor.
void ScaleBands(const Ics& ics, const ScaleFactors& factors,
                std::span<float> spectrum);

// Multiplies each band of one window group by its gain.
void ScaleGroup(const Ics& ics, int group, std::span<const float> gains,
                std::span<float> spectrum);

}  // namespace loudmill::spectral

#endif  // CODEC_SPECTRAL_SCALING_H_

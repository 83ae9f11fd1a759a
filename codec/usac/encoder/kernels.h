// The loops over spectral lines and samples.

#ifndef CODEC_USAC_ENCODER_KERNELS_H_
#define CODEC_USAC_ENCODER_KERNELS_H_

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "codec/usac/encoder/frame.h"

namespace loudmill::usac::encoding {

// Within 0.005 of log2(value), for a positive normal value.
inline float FastLog2(float value) {
  const auto bits = std::bit_cast<int32_t>(value);
  const float fraction = static_cast<float>(bits & 0x7fffff) * 0x1p-23F;
  return static_cast<float>((bits >> 23) - 127) + fraction +
         fraction * (1 - fraction) * (0.4209F - 0.1564F * fraction);
}

// In the next three, `edges` are those of the bands of one window.

// Adds each band's sum of first[i] * second[i] to `sums`.
void AddBandProducts(std::span<const uint16_t> edges, const float* first,
                     const float* second, float* sums);

// Each band's mean power and mean magnitude, of a complex spectrum.
void BandPowers(std::span<const uint16_t> edges, const float* real,
                const float* imaginary, float* powers, float* magnitudes);

// Adds to `bits` about what it costs to code each band of a mix of two spectra:
// log2(1 + x^2) / 2 for each x = first_gain * first + second_gain * second.
void AddBandCosts(std::span<const uint16_t> edges, const float* first,
                  const float* first_gains, const float* second,
                  const float* second_gains, float* bits);

// |x|^(3/4), which is what the quantiser rounds, for a multiple of 16 lines.
void Compand(std::span<const float> lines, float* companded);

// What rounding a band gives with each of eight step sizes.
struct alignas(32) StepTrials {
  static constexpr int kCount = 8;
  using Row = std::array<float, kCount>;

  Row steps;          // In the companded domain. The others are added to.
  Row squared_error;  // Of the lines themselves.
  Row log_sum;        // Of log2(1 + q).
  Row nonzero;        // Lines.
};
void TrySteps(std::span<const float> lines, const float* companded,
              float rounding, StepTrials& trials);

float Dot(const float* first, const float* second, size_t count);

// out[i] += sum of taps[k] * in[i + k].
void AddFiltered(std::span<const float> taps, const float* in,
                 std::span<float> out);

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_KERNELS_H_

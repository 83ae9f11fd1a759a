#include "analysis/gain/quantizer.h"

#include <algorithm>
#include <cmath>

#include "audio/reuse_buffer.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// Adding and taking away 1.5 * 2^52 rounds a double without a library call.
double Nearest(double value) {
  constexpr double kShift = 0x1.8p52;
  return value + kShift - kShift;
}

// From -1 to 1: the difference of the two halves of one SplitMix64 number.
double TriangularNoise(uint64_t& state) {
  uint64_t mixed = state += 0x9e3779b97f4a7c15;
  mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
  mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
  mixed ^= mixed >> 31;
  return static_cast<double>(static_cast<int64_t>(mixed >> 32) -
                             static_cast<uint32_t>(mixed)) *
         0x1p-32;
}

}  // namespace

absl::StatusOr<AudioBlock> Quantizer::Next() {
  ASSIGN_OR_RETURN(const AudioBlock block, source_.Next());
  if (block.empty() || block.format->integer_bits == bits_) return block;
  const AudioFormat& format = *block.format;
  ReuseBuffer(output_, format.sample_rate_hz, format.layout, block.frames,
              bits_);
  const float step = std::ldexp(1.0F, 1 - bits_);
  for (size_t i = 0; i < block.channel_count(); ++i) {
    const std::span<int32_t> integers = output_.integers(i).first(block.frames);
    if (format.integer_bits != 0) {
      Round(block.integers(i), std::ldexp(1.0, bits_ - format.integer_bits),
            integers);
    } else {
      Round(block.channel(i), std::ldexp(1.0, bits_ - 1), integers);
    }
    std::transform(
        integers.begin(), integers.end(), output_.channel(i).begin(),
        [step](int32_t value) { return static_cast<float>(value) * step; });
  }
  return ViewInPlaceOf(output_, block);
}

template <typename Sample>
void Quantizer::Round(std::span<const Sample> in, double scale,
                      std::span<int32_t> out) {
  const bool fits = std::all_of(in.begin(), in.end(), [scale](Sample sample) {
    return Nearest(sample * scale) == sample * scale;
  });
  has_dithered_ |= !fits;
  const double top = std::ldexp(1.0, bits_ - 1);
  uint64_t state = random_state_;
  uint64_t clipped = 0;
  for (size_t i = 0; i < in.size(); ++i) {
    const double exact = in[i] * scale;
    const double noisy = exact + (fits ? 0 : TriangularNoise(state));
    clipped += !(std::abs(exact) <= top);
    // In this order NaN, too, becomes a number.
    out[i] =
        static_cast<int32_t>(Nearest(std::min(top - 1, std::max(-top, noisy))));
  }
  random_state_ = state;
  clipped_samples_ += clipped;
}

}  // namespace loudmill

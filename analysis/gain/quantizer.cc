#include "analysis/gain/quantizer.h"

#include <algorithm>
#include <cmath>

#include "analysis/gain/dither.h"
#include "audio/reuse_buffer.h"
#include "audio/status.h"

namespace loudmill {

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
    // Adding and taking away 1.5 * 2^52 rounds without a library call.
    constexpr double kShift = 0x1.8p52;
    return sample * scale + kShift - kShift == sample * scale;
  });
  has_dithered_ |= !fits;
  clipped_samples_ += RoundToSteps(in,
                                   {.scale = scale,
                                    .bits = bits_,
                                    .dithers = !fits,
                                    .first_sample = samples_},
                                   out.data());
  samples_ += in.size();
}

}  // namespace loudmill

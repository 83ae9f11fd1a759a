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
  const Rounded rounded = RoundToSteps(
      in, {.scale = scale, .bits = bits_, .first_sample = samples_},
      out.data());
  has_dithered_ |= !rounded.is_exact;
  clipped_samples_ += rounded.clipped;
  samples_ += in.size();
}

}  // namespace loudmill

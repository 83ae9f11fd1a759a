#include "analysis/gain/amplifier.h"

#include <algorithm>

#include "analysis/peak/decibels.h"
#include "audio/reuse_buffer.h"
#include "audio/status.h"

namespace loudmill {

Amplifier::Amplifier(BlockSource& source, double gain_db)
    : source_(source),
      gain_(static_cast<float>(AmplitudeFromDecibels(gain_db))) {}

absl::StatusOr<AudioBlock> Amplifier::Next() {
  ASSIGN_OR_RETURN(const AudioBlock block, source_.Next());
  if (block.empty() || gain_ == 1) return block;
  ReuseBuffer(output_, block.format->sample_rate_hz, block.format->layout,
              block.frames);
  for (size_t i = 0; i < block.channel_count(); ++i) {
    std::transform(block.channel(i).begin(), block.channel(i).end(),
                   output_.channel(i).begin(),
                   [gain = gain_](float sample) { return sample * gain; });
  }
  return ViewInPlaceOf(output_, block);
}

}  // namespace loudmill

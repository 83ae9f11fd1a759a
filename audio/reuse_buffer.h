#ifndef AUDIO_REUSE_BUFFER_H_
#define AUDIO_REUSE_BUFFER_H_

#include <cstddef>
#include <cstdint>

#include "audio/block.h"

namespace loudmill {

// Makes `buffer` fit a stage's next block. It allocates only when the format
// changes or the blocks grow.
inline void ReuseBuffer(BlockBuffer& buffer, uint32_t sample_rate_hz,
                        const ChannelLayout& layout, size_t frames,
                        int integer_bits = 0) {
  const AudioFormat& format = buffer.format();
  if (buffer.capacity_frames() < frames || format.layout != layout ||
      format.sample_rate_hz != sample_rate_hz ||
      format.integer_bits != integer_bits) {
    buffer = BlockBuffer({sample_rate_hz, layout, integer_bits}, frames);
  }
}

// The first frames of `buffer`, in place of `input`.
inline AudioBlock ViewInPlaceOf(const BlockBuffer& buffer,
                                const AudioBlock& input) {
  AudioBlock block = buffer.View(input.frames);
  block.damaged = input.damaged;
  block.metadata = input.metadata;
  if (input.format != nullptr) block.origin_seconds = input.seconds();
  return block;
}

}  // namespace loudmill

#endif  // AUDIO_REUSE_BUFFER_H_

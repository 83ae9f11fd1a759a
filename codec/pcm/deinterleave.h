#ifndef CODEC_PCM_DEINTERLEAVE_H_
#define CODEC_PCM_DEINTERLEAVE_H_

#include <cstdint>
#include <span>

#include "audio/block.h"
#include "codec/packet.h"

namespace loudmill::pcm {

// Turns the whole frames in `bytes` into the planes of `buffer`, which must
// have room for them, and integer planes unless the encoding is float.
void Deinterleave(std::span<const uint8_t> bytes, const PcmEncoding& encoding,
                  BlockBuffer& buffer);

}  // namespace loudmill::pcm

#endif  // CODEC_PCM_DEINTERLEAVE_H_

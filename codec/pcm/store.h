// Writes one channel into interleaved PCM, and leaves the others as they are.

#ifndef CODEC_PCM_STORE_H_
#define CODEC_PCM_STORE_H_

#include <cstddef>
#include <cstdint>

#include "codec/packet.h"

namespace loudmill::pcm {

inline constexpr size_t kAes3WordBytes = 4;

// Where one channel's samples go.
struct Column {
  uint8_t* first;
  size_t frames;
  size_t frame_bytes;
};

// `samples` are right-justified in the valid bits.
void StoreIntegers(const int32_t* samples, const PcmEncoding& encoding,
                   Column column);
void StoreFloats(const float* samples, const PcmEncoding& encoding,
                 Column column);
// Into bits 27 and down of little-endian words, which keep their channel number
// and status bits: SMPTE ST 331.
void StoreAes3(const int32_t* samples, int bits, Column column);

}  // namespace loudmill::pcm

#endif  // CODEC_PCM_STORE_H_

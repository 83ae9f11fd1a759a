// The samples of a FLAC frame: RFC 9639, 9.2 and 4.2.

#ifndef CODEC_FLAC_SUBFRAME_H_
#define CODEC_FLAC_SUBFRAME_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "audio/bit_reader.h"
#include "audio/block.h"

namespace loudmill::flac {

// The values are the frame header's.
enum class Pairing { kNone = 0, kLeftSide = 8, kSideRight = 9, kMidSide = 10 };

// False if it is malformed. `depth_bits` is at most 25.
bool ReadSubframe(BitReader& bits, int depth_bits, std::span<int32_t> samples);

// Turns the integers of `buffer` into left and right, and fills in the floats.
// False if one is too large for the format.
bool FinishChannels(Pairing pairing, size_t frames, BlockBuffer& buffer);

}  // namespace loudmill::flac

#endif  // CODEC_FLAC_SUBFRAME_H_

// Whether a stream of AC-3 or E-AC-3 controls its dynamic range (A/52, 7.7).

#ifndef CODEC_AC3_DYNAMIC_RANGE_H_
#define CODEC_AC3_DYNAMIC_RANGE_H_

#include <cstdint>
#include <span>

namespace loudmill::ac3 {

// Among the tools in a decoder's notes, once a frame has such a word.
inline constexpr char kDynamicRangeTool[] = "dynamic range control";

// Whether a frame of the main programme in `packet` has compr, or dynrng in its
// first block. Only a decoder can find the later blocks.
bool HasDynamicRangeWord(std::span<const uint8_t> packet);

}  // namespace loudmill::ac3

#endif  // CODEC_AC3_DYNAMIC_RANGE_H_

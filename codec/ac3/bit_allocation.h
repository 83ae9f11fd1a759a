// How many bits each mantissa of AC-3 has: ATSC A/52, 7.2.

#ifndef CODEC_AC3_BIT_ALLOCATION_H_
#define CODEC_AC3_BIT_ALLOCATION_H_

#include <array>
#include <cstddef>
#include <cstdint>

#include "codec/ac3/syncframe.h"

namespace loudmill::ac3 {

inline constexpr size_t kBands = 50;

// A value for each bin, and room for a vector that starts at the last.
template <typename Value>
using Bins = std::array<Value, kBlockFrames + 16>;

// The codes that all channels share.
struct MaskingModel {
  uint32_t fscod = 0;
  uint32_t sdcycod = 0;
  uint32_t fdcycod = 0;
  uint32_t sgaincod = 0;
  uint32_t dbpbcod = 0;
  uint32_t floorcod = 0;
  bool has_no_bits = false;  // Every SNR offset is zero.

  bool operator==(const MaskingModel&) const = default;
};

// Those of one channel.
struct AllocationInput {
  size_t start_bin = 0;  // Above 0 only in the coupling channel.
  size_t end_bin = 0;
  uint32_t snroffst = 0;  // The coarse offset above the fine one.
  uint32_t fgaincod = 0;
  uint32_t cplfleak = 0;
  uint32_t cplsleak = 0;
  std::array<int8_t, kBands> deltas = {};  // Of the mask, in steps of 6 dB.

  bool operator==(const AllocationInput&) const = default;
};

// Fills in the bit allocation pointers, and spoils up to 15 after them. No
// exponent is above 24.
void AllocateBits(const MaskingModel& model, const AllocationInput& channel,
                  const Bins<uint8_t>& exponents, Bins<uint8_t>& baps);

}  // namespace loudmill::ac3

#endif  // CODEC_AC3_BIT_ALLOCATION_H_

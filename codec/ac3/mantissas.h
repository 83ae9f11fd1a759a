// The mantissas of AC-3, and the coefficients that they stand for: ATSC
// A/52, 7.3.

#ifndef CODEC_AC3_MANTISSAS_H_
#define CODEC_AC3_MANTISSAS_H_

#include <array>
#include <cstddef>
#include <cstdint>

#include "codec/ac3/bit_allocation.h"

namespace loudmill::ac3 {

// The most that one channel's mantissas take, with the last word that is
// loaded.
inline constexpr size_t kMostMantissaBytes = 2 * kBlockFrames + 8;

// Mantissas of three, five and eleven levels are coded in groups, which run on
// from channel to channel.
inline constexpr size_t kGroupedKinds = 3;

// The lines of one channel, or of the coupling channel, in one block.
struct Lines {
  struct Members {
    size_t count = 0;
    Bins<uint8_t> bins = {};
  };

  AllocationInput input;
  Bins<uint8_t> exponents = {};
  Bins<uint8_t> baps = {};
  // These two follow from the pointers, by SortMantissas().
  Bins<uint8_t> own_bits = {};  // 0 in a group.
  std::array<Members, kGroupedKinds> grouped = {};
  // Of a bin in a group, its level, of which full scale is 2^31. Of any other,
  // the stream from its first bit on.
  Bins<int32_t> mantissas = {};
};

void SortMantissas(Lines& lines);

// The latest group of each kind. Each block starts with none.
struct OpenGroup {
  uint32_t code = 0;
  size_t members_left = 0;
};
using OpenGroups = std::array<OpenGroup, kGroupedKinds>;

// From `bit` of `bytes`, after which kMostMantissaBytes must be readable.
// Returns the bit after them.
size_t ReadMantissas(const uint8_t* bytes, size_t bit, OpenGroups& groups,
                     Lines& lines);

struct Dither {
  bool is_on = false;
  uint32_t seed =
      0;  // The next kBlockFrames seeds give the same noise, shifted.
};

// Writes the coefficients of the bins of `lines`, and spoils up to 15 after
// them. `gains`, unless null, has a factor for each bin.
void Dequantize(const Lines& lines, const float* gains, Dither dither,
                Bins<float>& coefficients);

}  // namespace loudmill::ac3

#endif  // CODEC_AC3_MANTISSAS_H_

// Block Gilbert-Moore codes. The top bits of all residuals of a block come
// first, in one arithmetic code. Their low bits follow as they are, or, for a
// residual in the tails of the distribution, a Rice code.

#ifndef CODEC_ALS_BGMC_H_
#define CODEC_ALS_BGMC_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "audio/bit_reader.h"

namespace loudmill::als {

// A parameter is a Rice parameter with this many bits of fraction.
inline constexpr int kBgmcFractionBits = 4;

// Fills `block` but for its first `skipped` values. It has equal sub-blocks,
// one for each of `parameters`, and none is shorter than `skipped`.
void ReadBgmc(BitReader& bits, std::span<const int> parameters, size_t skipped,
              std::span<int32_t> block);

}  // namespace loudmill::als

#endif  // CODEC_ALS_BGMC_H_

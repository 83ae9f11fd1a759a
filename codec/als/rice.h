// Rice codes: a run of ones, a zero, and `parameter` more bits, the first of
// which is set for a value that is not negative. With parameter 0, the run
// alone counts through 0, -1, 1, -2 and so on.

#ifndef CODEC_ALS_RICE_H_
#define CODEC_ALS_RICE_H_

#include <cstdint>
#include <span>

#include "audio/bit_reader.h"

namespace loudmill::als {

inline constexpr int kMaxRiceParameter = 31;

// The length of a run of ones; the zero that ends it is read too.
uint32_t ReadUnary(BitReader& bits);

int32_t ReadRice(BitReader& bits, int parameter);

// The same as ReadRice() for each value, several times as fast.
void ReadRiceRun(BitReader& bits, int parameter, std::span<int32_t> values);

}  // namespace loudmill::als

#endif  // CODEC_ALS_RICE_H_

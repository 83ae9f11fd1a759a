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

// One of `count` equal parts of a block's residuals. The first part lacks the
// `start_values`, which are coded apart.
template <typename T>
constexpr std::span<T> SubBlock(std::span<T> block, size_t count, size_t index,
                                size_t start_values) {
  const size_t length = block.size() / count;
  return block.subspan(index * length, length)
      .subspan(index == 0 ? start_values : 0);
}

}  // namespace loudmill::als

#endif  // CODEC_ALS_RICE_H_

#ifndef CODEC_ALS_SUB_BLOCK_H_
#define CODEC_ALS_SUB_BLOCK_H_

#include <cstddef>
#include <span>

namespace loudmill::als {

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

#endif  // CODEC_ALS_SUB_BLOCK_H_

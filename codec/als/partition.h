// Block switching: how bs_info divides a frame into blocks.

#ifndef CODEC_ALS_PARTITION_H_
#define CODEC_ALS_PARTITION_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/status/statusor.h"

namespace loudmill::als {

// bs_info, with its first bit on top, is a binary tree in breadth-first order:
// node 1 is the frame, and a node n whose bit is set splits into 2n and 2n + 1.
constexpr uint32_t SplitBit(size_t node) { return 0x80000000U >> node; }

// The bit before the tree: the channel does not share it with the next one.
inline constexpr uint32_t kIndependentBit = SplitBit(0);

inline constexpr size_t kMaxBlocksPerFrame = 32;

class Partition {
 public:
  // A last frame of fewer than `frame_length` samples is divided as a whole one
  // would be, and then cut at `length`.
  static absl::StatusOr<Partition> FromTree(uint32_t tree, size_t frame_length,
                                            size_t length);

  std::span<const uint32_t> block_lengths() const {
    return std::span(lengths_).first(count_);
  }

 private:
  std::array<uint32_t, kMaxBlocksPerFrame> lengths_ = {};
  size_t count_ = 0;
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_PARTITION_H_

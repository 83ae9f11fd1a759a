#include "codec/als/partition.h"

#include <algorithm>
#include <bit>

#include "absl/strings/str_cat.h"

namespace loudmill::als {

absl::StatusOr<Partition> Partition::FromTree(uint32_t tree,
                                              size_t frame_length,
                                              size_t length) {
  Partition partition;
  size_t left = length;
  for (size_t node = 1; left > 0;) {
    while (node < kMaxBlocksPerFrame && (tree & SplitBit(node)) != 0) node *= 2;
    const size_t block =
        std::min(left, frame_length >> (std::bit_width(node) - 1));
    const bool is_last_leaf = std::has_single_bit(node + 1);
    if (block == 0 || (is_last_leaf && block < left)) {
      return absl::InvalidArgumentError(absl::StrCat(
          "bs_info does not divide a frame of ", frame_length, " samples"));
    }
    partition.lengths_[partition.count_++] = block;
    left -= block;
    // Up past every right child, and over to the next sibling.
    node = (node >> std::countr_one(node)) + 1;
  }
  return partition;
}

}  // namespace loudmill::als

// block_data(): one channel's part of one block.

#ifndef CODEC_ALS_BLOCK_H_
#define CODEC_ALS_BLOCK_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/als/config.h"
#include "codec/als/long_term.h"

namespace loudmill::als {

// Block switching: how bs_info divides a frame into blocks.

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

struct Block {
  bool is_constant = false;    // Or silent. Its values are then samples.
  bool is_difference = false;  // js_block: the pair's second minus its first.
  int shift_bits = 0;          // Zeros that were taken off the samples' ends.
  std::vector<int32_t> parcor;
  std::optional<LongTerm> long_term;
};

// The width of opt_order.
int OrderBits(size_t max_order, size_t block_length);

// The width of a block's first Rice parameter.
constexpr int RiceParameterBits(int integer_bits) {
  return integer_bits <= 16 ? 4 : 5;
}

// At a point of random access, up to this many values are larger than the rest,
// being predicted from little or nothing. They have their own Rice parameters.
inline constexpr size_t kStartValues = 3;
int StartRiceParameter(size_t index, int first_parameter, int integer_bits);

// Reads a block's residuals into `values` and the rest into `block`, whose
// storage is reused. It does not align `bits` or look for an overrun.
absl::Status ReadBlock(BitReader& bits, const Config& config,
                       bool is_random_access, std::span<int32_t> values,
                       Block& block);

}  // namespace loudmill::als

#endif  // CODEC_ALS_BLOCK_H_

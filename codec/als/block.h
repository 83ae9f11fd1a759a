// block_data(): one channel's part of one block.

#ifndef CODEC_ALS_BLOCK_H_
#define CODEC_ALS_BLOCK_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/als/config.h"
#include "codec/als/long_term.h"

namespace loudmill::als {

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

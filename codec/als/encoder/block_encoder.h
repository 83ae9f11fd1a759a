// Plans and writes block_data().

#ifndef CODEC_ALS_ENCODER_BLOCK_ENCODER_H_
#define CODEC_ALS_ENCODER_BLOCK_ENCODER_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "audio/bit_writer.h"
#include "codec/als/config.h"
#include "codec/als/encoder/predictor_design.h"

namespace loudmill::als {

// The samples of a block; kEncoderMaxOrder earlier ones precede them.
struct BlockSignal {
  std::span<const int32_t> samples;
  bool is_random_access = false;
  bool is_difference = false;
};

struct BlockPlan {
  BlockSignal signal;
  bool is_constant = false;
  int shift_bits = 0;
  Predictor predictor = {};
  size_t sub_blocks = 1;
  std::array<int, 4> rice_parameters = {};
  uint64_t size_bytes = 0;
};

class BlockEncoder {
 public:
  // `config` must outlive it.
  explicit BlockEncoder(const Config& config);

  BlockPlan Plan(const BlockSignal& signal);

  // The plan's samples must not have changed.
  void Write(const BlockPlan& plan, BitWriter& bits);

 private:
  std::span<const int32_t> Shifted(const BlockPlan& plan);
  // Fills in the Rice parameters and the size, from `residuals_`.
  void PlanCodes(BlockPlan& plan) const;
  // Everything before the residuals that share their parameters.
  template <typename Bits>
  void WriteHead(const BlockPlan& plan, Bits& bits) const;

  const Config& config_;
  PredictorDesigner designer_;
  std::vector<int32_t> shifted_;
  std::vector<int32_t> residuals_;
};

// Whether the reference software and FFmpeg give opt_order different widths in
// a block of that length.
bool IsDisputedLength(size_t block_length);

}  // namespace loudmill::als

#endif  // CODEC_ALS_ENCODER_BLOCK_ENCODER_H_

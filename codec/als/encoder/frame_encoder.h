// Plans and writes frame_data(): the division into blocks, and joint stereo.

#ifndef CODEC_ALS_ENCODER_FRAME_ENCODER_H_
#define CODEC_ALS_ENCODER_FRAME_ENCODER_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "audio/bit_writer.h"
#include "audio/block.h"
#include "codec/als/config.h"
#include "codec/als/encoder/block_encoder.h"

namespace loudmill::als {

class FrameEncoder {
 public:
  // `config` must outlive it.
  explicit FrameEncoder(const Config& config);

  // `frame` has the configuration's length, unless it is the last; `next` is
  // then empty.
  void Write(const AudioBlock& frame, const AudioBlock& next,
             bool is_random_access, BitWriter& bits);

  // Whether a block of IsDisputedLength() could not be avoided.
  bool wrote_disputed_block() const { return wrote_disputed_block_; }

 private:
  // How a node of bs_info's tree is best coded.
  struct Choice {
    uint32_t tree = 0;
    bool is_disputed = false;
    uint64_t size_bytes = 0;
    std::vector<BlockPlan> blocks = {};  // In the order of writing.
  };

  void Load(const AudioBlock& frame);
  Choice Choose(size_t channel, size_t node, size_t offset);
  Choice PlanLeaf(size_t channel, size_t offset, size_t length);
  bool HasPartner(size_t channel) const {
    return channel + 1 < config_.channel_count;
  }
  int32_t* Plane(size_t index) {
    return samples_.data() + index * stride_ + kEncoderMaxOrder;
  }

  const Config& config_;
  BlockEncoder blocks_;
  size_t stride_;
  // Each channel behind its history, and then the difference of the pair in
  // hand.
  std::vector<int32_t> samples_;
  bool wrote_disputed_block_ = false;
  // Of the frame in hand.
  size_t length_ = 0;
  bool is_random_access_ = false;
  size_t most_blocks_ = 0;  // For the channels in hand.
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_ENCODER_FRAME_ENCODER_H_

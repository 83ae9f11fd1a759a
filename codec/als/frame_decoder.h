// frame_data(): the blocks of all channels, and the history between frames.

#ifndef CODEC_ALS_FRAME_DECODER_H_
#define CODEC_ALS_FRAME_DECODER_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "audio/block.h"
#include "codec/als/block.h"
#include "codec/als/config.h"

namespace loudmill::als {

class FrameDecoder {
 public:
  // `config` must outlive it.
  explicit FrameDecoder(const Config& config);

  // An upper bound on what one allocates.
  static uint64_t MemoryBytes(const Config& config);

  // Decodes the frame that starts at sample `position` of the stream, and at
  // the first of `bytes`, into `output` from `output_frame` on. Returns the
  // bytes that it took. DATA_LOSS means too few bytes: call again with more.
  absl::StatusOr<size_t> Decode(std::span<const uint8_t> bytes,
                                uint64_t position, BlockBuffer& output,
                                size_t output_frame);

 private:
  // Where a block lies in the frame.
  struct Extent {
    size_t offset;
    size_t length;
  };

  absl::Status ReadFrame(BitReader& bits);
  absl::Status DecodeSingle(BitReader& bits, size_t channel, Extent extent);
  absl::Status DecodePair(BitReader& bits, size_t first, Extent extent);
  absl::Status Read(BitReader& bits, size_t channel, Extent extent);

  // Turns a block's residuals into samples, predicting them from the earlier
  // samples of `channel`, or from its difference with the other of a pair.
  void Synthesize(size_t channel, Extent extent, const int32_t* pair_first);

  bool IsRandomAccess(Extent extent) const {
    return starts_unit_ && extent.offset == 0;
  }
  // The frame's first sample. The last max_order before it precede it.
  int32_t* Plane(size_t channel) {
    return samples_.data() + channel * stride_ + config_.max_order;
  }
  std::span<int32_t> Values(size_t channel, Extent extent) {
    return {Plane(channel) + extent.offset, extent.length};
  }

  const Config& config_;
  size_t stride_;
  std::vector<int32_t> samples_;
  std::vector<Block> blocks_;  // The latest of each channel.
  std::vector<int32_t> history_;
  // Of the frame in hand.
  size_t length_ = 0;
  bool starts_unit_ = false;
};

// The samples for each channel in the frame that starts at `position`.
size_t FrameLengthAt(const Config& config, uint64_t position);

}  // namespace loudmill::als

#endif  // CODEC_ALS_FRAME_DECODER_H_

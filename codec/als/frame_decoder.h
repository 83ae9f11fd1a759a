// frame_data(): the blocks of all channels, and the history between frames.

#ifndef CODEC_ALS_FRAME_DECODER_H_
#define CODEC_ALS_FRAME_DECODER_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "audio/block.h"
#include "codec/als/block.h"
#include "codec/als/byte_run.h"
#include "codec/als/config.h"
#include "codec/als/float_decoder.h"
#include "codec/als/inter_channel.h"
#include "codec/als/rls_lms/predictor.h"

namespace loudmill::als {

class FrameDecoder {
 public:
  // `config` must outlive it.
  FrameDecoder(const Config& config, Dialect dialect);

  Dialect dialect() const { return dialect_; }

  // An upper bound on what one allocates.
  static uint64_t MemoryBytes(const Config& config);

  // Prepares to start at a random-access unit other than the first. A frame
  // that then needs anything from before it is an error.
  void Forget();

  // Decodes the frame that starts at sample `position` of the stream, and at
  // the first of `bytes`, into `output` from `output_frame` on. Returns the
  // bytes that it took. DATA_LOSS means too few bytes, and changes nothing.
  absl::StatusOr<size_t> Decode(std::span<const uint8_t> bytes,
                                uint64_t position, BlockBuffer& output,
                                size_t output_frame);

  // The same from `offset` in the window of `input`, which it fills as needed.
  absl::StatusOr<size_t> Decode(ByteRun& input, size_t offset,
                                uint64_t position, BlockBuffer& output,
                                size_t output_frame);

  // A coded channel of the latest frame; of floats, their integer part.
  std::span<const int32_t> integers(size_t channel) {
    return Values(channel, {0, length_});
  }

 private:
  // Where a block lies in the frame.
  struct Extent {
    size_t offset;
    size_t length;
  };
  // Channels that share their division into blocks, and how they are coded.
  enum class Group { kSingle, kPair, kAll };

  // These change nothing that outlasts the frame.
  absl::Status ReadFrame(BitReader& bits);
  absl::Status ReadGroup(BitReader& bits, Group group, size_t first,
                         uint32_t tree);
  absl::Status DecodeSingle(BitReader& bits, size_t channel, Extent extent);
  absl::Status DecodePair(BitReader& bits, size_t first, Extent extent);
  absl::Status DecodeAll(BitReader& bits, Extent extent);
  absl::Status Read(BitReader& bits, size_t channel, Extent extent);
  // Turns a block's residuals into samples, predicting them from the earlier
  // samples of `channel`, or from the difference of the pair at `pair_first`.
  void Synthesize(size_t channel, Extent extent, const int32_t* pair_first);

  absl::Status FinishFrame(BlockBuffer& output, size_t output_frame);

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
  Dialect dialect_;
  size_t window_bytes_;  // Enough for any frame so far.
  size_t stride_;
  std::vector<int32_t> samples_;
  size_t known_history_;       // How many samples before the frame are right.
  std::vector<Block> blocks_;  // The latest of each channel.
  std::vector<int32_t> history_;
  std::optional<InterChannel> inter_channel_;
  std::optional<RlsLmsPredictor> rls_lms_;
  std::optional<FloatDecoder> floats_;
  // Of the frame in hand.
  size_t length_ = 0;
  bool starts_unit_ = false;
  bool has_references_ = false;
  std::span<const uint8_t> float_bytes_;
};

// The samples for each channel in the frame that starts at `position`.
size_t FrameLengthAt(const Config& config, uint64_t position);

}  // namespace loudmill::als

#endif  // CODEC_ALS_FRAME_DECODER_H_

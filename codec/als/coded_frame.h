// A frame between the stages of decoding: read from its bits, but not stored.

#ifndef CODEC_ALS_CODED_FRAME_H_
#define CODEC_ALS_CODED_FRAME_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "codec/als/block.h"
#include "codec/als/config.h"
#include "codec/als/rls_lms/parameters.h"

namespace loudmill::als {

// Where a block lies in the frame.
struct Extent {
  size_t offset = 0;
  size_t length = 0;
};

// Which channel of a joint-stereo pair a block is.
enum class Side { kAlone, kLeft, kRight };

struct PlacedBlock {
  size_t channel = 0;
  Extent extent;
  Side side = Side::kAlone;  // A left block is followed by its right one.
  Block block;
};

class CodedFrame {
 public:
  explicit CodedFrame(const Config& config);

  // An upper bound on what one allocates.
  static uint64_t MemoryBytes(const Config& config);

  // Drops the blocks, but keeps their storage.
  void Clear() { block_count_ = 0; }
  // Its `block` is stale. Valid until the next call.
  PlacedBlock& AddBlock(size_t channel, Extent extent, Side side);
  // In the order of the stream.
  std::span<const PlacedBlock> blocks() const {
    return std::span(blocks_).first(block_count_);
  }

  // A channel's residuals, with room for max_order samples before them.
  int32_t* Plane(size_t channel) {
    return values_.data() + channel * stride_ + history_length_;
  }
  size_t stride() const { return stride_; }
  std::span<int32_t> Values(size_t channel, Extent extent) {
    return {Plane(channel) + extent.offset, extent.length};
  }
  bool IsRandomAccess(Extent extent) const {
    return starts_unit && extent.offset == 0;
  }

  size_t length = 0;
  bool starts_unit = false;
  std::vector<CascadeBlock> cascades;  // For each channel, with RLS-LMS.
  std::vector<uint8_t> float_bytes;    // diff_float_data().

 private:
  size_t history_length_;
  size_t stride_;
  std::vector<int32_t> values_;
  std::vector<PlacedBlock> blocks_;
  size_t block_count_ = 0;
};

// The samples for each channel in the frame that starts at `position`.
size_t FrameLengthAt(const Config& config, uint64_t position);

}  // namespace loudmill::als

#endif  // CODEC_ALS_CODED_FRAME_H_

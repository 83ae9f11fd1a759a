#include "codec/als/frame_decoder.h"

#include <algorithm>
#include <cstring>

#include "audio/status.h"
#include "codec/als/partition.h"
#include "codec/als/prediction.h"
#include "codec/als/samples.h"
#include "codec/als/wrapping.h"

namespace loudmill::als {
namespace {

uint32_t ReadTree(BitReader& bits, const Config& config) {
  const int width = config.partition_bits();
  return width == 0 ? 0 : bits.Read(width) << (32 - width);
}

}  // namespace

size_t FrameLengthAt(const Config& config, uint64_t position) {
  if (!config.length) return config.frame_length;
  return std::min<uint64_t>(config.frame_length, *config.length - position);
}

FrameDecoder::FrameDecoder(const Config& config)
    : config_(config),
      stride_(config.max_order + config.longest_frame()),
      samples_(config.channel_count * stride_),
      blocks_(config.channel_count),
      history_(config.max_order) {
  for (Block& block : blocks_) block.parcor.reserve(config.max_order);
}

uint64_t FrameDecoder::MemoryBytes(const Config& config) {
  const uint64_t values = 2 * config.max_order + config.longest_frame();
  return config.channel_count * (values * sizeof(int32_t) + sizeof(Block));
}

absl::StatusOr<size_t> FrameDecoder::Decode(std::span<const uint8_t> bytes,
                                            uint64_t position,
                                            BlockBuffer& output,
                                            size_t output_frame) {
  length_ = FrameLengthAt(config_, position);
  starts_unit_ =
      config_.frames_per_unit != 0 && position % config_.unit_length() == 0;
  BitReader bits(bytes);
  const absl::Status status = ReadFrame(bits);
  if (bits.overrun()) return absl::DataLossError("cut short");
  RETURN_IF_ERROR(status);

  // Up to here, nothing that outlasts the frame has changed.
  for (size_t channel = 0; channel < config_.channel_count; ++channel) {
    int32_t* plane = Plane(channel);
    StoreSamples(config_, {plane, length_},
                 &output.integers(channel)[output_frame],
                 &output.channel(channel)[output_frame]);
    int32_t* history = plane - config_.max_order;
    std::memmove(history, history + length_,
                 config_.max_order * sizeof(int32_t));
  }
  return bits.position() / 8;
}

absl::Status FrameDecoder::ReadFrame(BitReader& bits) {
  if (starts_unit_ && config_.unit_sizes == UnitSizes::kInFrames) bits.Skip(32);
  for (size_t channel = 0; channel < config_.channel_count;) {
    const uint32_t tree = ReadTree(bits, config_);
    const bool is_pair = config_.joint_stereo &&
                         channel + 1 < config_.channel_count &&
                         (tree & kIndependentBit) == 0;
    ASSIGN_OR_RETURN(const Partition partition,
                     Partition::FromTree(tree, config_.frame_length, length_));
    size_t offset = 0;
    for (const size_t length : partition.block_lengths()) {
      RETURN_IF_ERROR(is_pair ? DecodePair(bits, channel, {offset, length})
                              : DecodeSingle(bits, channel, {offset, length}));
      offset += length;
    }
    channel += is_pair ? 2 : 1;
  }
  return absl::OkStatus();
}

absl::Status FrameDecoder::Read(BitReader& bits, size_t channel,
                                Extent extent) {
  RETURN_IF_ERROR(ReadBlock(bits, config_, IsRandomAccess(extent),
                            Values(channel, extent), blocks_[channel]));
  bits.AlignToByte();
  return bits.overrun() ? absl::DataLossError("cut short") : absl::OkStatus();
}

absl::Status FrameDecoder::DecodeSingle(BitReader& bits, size_t channel,
                                        Extent extent) {
  RETURN_IF_ERROR(Read(bits, channel, extent));
  Synthesize(channel, extent, nullptr);
  return absl::OkStatus();
}

absl::Status FrameDecoder::DecodePair(BitReader& bits, size_t first,
                                      Extent extent) {
  const size_t second = first + 1;
  RETURN_IF_ERROR(Read(bits, first, extent));
  RETURN_IF_ERROR(Read(bits, second, extent));
  if (blocks_[first].is_difference && blocks_[second].is_difference) {
    return absl::InvalidArgumentError("js_block is set in both of a pair");
  }
  for (const size_t channel : {first, second}) {
    Synthesize(channel, extent,
               blocks_[channel].is_difference ? Plane(first) : nullptr);
  }
  const std::span<int32_t> left = Values(first, extent);
  const std::span<int32_t> right = Values(second, extent);
  if (blocks_[first].is_difference) {
    for (size_t i = 0; i < left.size(); ++i) {
      left[i] = WrappingSub(right[i], left[i]);
    }
  } else if (blocks_[second].is_difference) {
    for (size_t i = 0; i < left.size(); ++i) {
      right[i] = WrappingAdd(right[i], left[i]);
    }
  }
  return absl::OkStatus();
}

void FrameDecoder::Synthesize(size_t channel, Extent extent,
                              const int32_t* pair_first) {
  const Block& block = blocks_[channel];
  if (block.is_constant) return;
  const std::span<int32_t> values = Values(channel, extent);
  if (IsRandomAccess(extent)) {
    UndoProgressivePrediction(block.parcor, values);
  } else {
    const size_t order = block.parcor.size();
    const std::span<int32_t> history(history_.data(), order);
    if (pair_first == nullptr) {
      std::copy_n(values.data() - order, order, history.begin());
    } else {
      const int32_t* left = pair_first + extent.offset - order;
      const int32_t* right = left + stride_;
      for (size_t i = 0; i < order; ++i) {
        history[i] = WrappingSub(right[i], left[i]);
      }
    }
    for (int32_t& sample : history) sample >>= block.shift_bits;
    UndoPrediction(block.parcor, history, values);
  }
  if (const int shift_bits = block.shift_bits; shift_bits != 0) {
    for (int32_t& value : values) value = WrappingShiftLeft(value, shift_bits);
  }
}

}  // namespace loudmill::als

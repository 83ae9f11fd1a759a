#include "codec/als/frame_decoder.h"

#include <algorithm>
#include <cstring>

#include "audio/limits.h"
#include "audio/status.h"
#include "codec/als/partition.h"
#include "codec/als/prediction.h"
#include "codec/als/samples.h"
#include "codec/als/wrapping.h"

namespace loudmill::als {
namespace {

absl::Status CutShort() { return absl::DataLossError("cut short"); }

uint32_t ReadTree(BitReader& bits, const Config& config) {
  const int width = config.partition_bits();
  return width == 0 ? 0 : bits.Read(width) << (32 - width);
}

}  // namespace

size_t FrameLengthAt(const Config& config, uint64_t position) {
  if (!config.length) return config.frame_length;
  return std::min<uint64_t>(config.frame_length, *config.length - position);
}

FrameDecoder::FrameDecoder(const Config& config, Dialect dialect)
    : config_(config),
      dialect_(dialect),
      window_bytes_(config.channel_count * config.longest_frame() *
                    config.sample_bits / 8),
      stride_(config.max_order + config.longest_frame()),
      samples_(config.channel_count * stride_),
      known_history_(config.max_order),
      blocks_(config.channel_count),
      history_(config.max_order) {
  for (Block& block : blocks_) block.parcor.reserve(config.max_order);
  if (config.multi_channel) inter_channel_.emplace(config);
  if (config.rls_lms) rls_lms_.emplace(config, dialect);
  if (config.is_float) floats_.emplace(config.channel_count);
}

uint64_t FrameDecoder::MemoryBytes(const Config& config) {
  constexpr uint64_t kSmallPartsBytes = 1024;
  const uint64_t values = 2 * config.max_order + config.longest_frame();
  return config.channel_count *
         (values * sizeof(int32_t) + kSmallPartsBytes +
          (config.rls_lms ? RlsLmsPredictor::kMaxBytesPerChannel : 0));
}

void FrameDecoder::Forget() {
  known_history_ = 0;
  if (rls_lms_) rls_lms_->Forget();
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
  if (bits.overrun()) return CutShort();
  RETURN_IF_ERROR(status);
  RETURN_IF_ERROR(FinishFrame(output, output_frame));
  return bits.position() / 8;
}

// Nothing tells a frame's size, so the window grows until the frame fits.
absl::StatusOr<size_t> FrameDecoder::Decode(ByteRun& input, size_t offset,
                                            uint64_t position,
                                            BlockBuffer& output,
                                            size_t output_frame) {
  for (;;) {
    input.Fill(offset + window_bytes_);
    const std::span<const uint8_t> bytes = input.window().subspan(offset);
    absl::StatusOr<size_t> used = Decode(bytes, position, output, output_frame);
    if (!absl::IsDataLoss(used.status())) return used;
    RETURN_IF_ERROR(input.fault());
    if (input.ended()) return used;
    RETURN_IF_ERROR(CheckLimit(Limit::kPacketBytes, bytes.size() + 1));
    window_bytes_ = 2 * bytes.size();
  }
}

absl::Status FrameDecoder::ReadFrame(BitReader& bits) {
  if (starts_unit_ && config_.unit_sizes == UnitSizes::kInFrames) bits.Skip(32);
  // With both tools on, js_switch picks one for the frame.
  has_references_ =
      config_.multi_channel && !(config_.joint_stereo && bits.Read(8) != 0);
  const size_t channels = config_.channel_count;
  if (rls_lms_) {
    for (size_t channel = 0; channel < channels; ++channel) {
      RETURN_IF_ERROR(DecodeSingle(bits, channel, {0, length_}));
    }
  } else if (has_references_) {
    RETURN_IF_ERROR(ReadGroup(bits, Group::kAll, 0, ReadTree(bits, config_)));
  } else {
    for (size_t channel = 0; channel < channels;) {
      const uint32_t tree = ReadTree(bits, config_);
      const bool is_pair = config_.joint_stereo && channel + 1 < channels &&
                           (tree & kIndependentBit) == 0;
      RETURN_IF_ERROR(ReadGroup(bits, is_pair ? Group::kPair : Group::kSingle,
                                channel, tree));
      channel += is_pair ? 2 : 1;
    }
  }
  if (floats_) {
    const size_t size = bits.Read(32);  // num_bytes_diff_float.
    RETURN_IF_ERROR(CheckLimit(Limit::kPacketBytes, size));
    const size_t start = bits.position() / 8;
    bits.Skip(8 * size);
    if (!bits.overrun()) float_bytes_ = bits.bytes().subspan(start, size);
  }
  return absl::OkStatus();
}

absl::Status FrameDecoder::ReadGroup(BitReader& bits, Group group, size_t first,
                                     uint32_t tree) {
  ASSIGN_OR_RETURN(const Partition partition,
                   Partition::FromTree(tree, config_.frame_length, length_));
  size_t offset = 0;
  for (const size_t length : partition.block_lengths()) {
    const Extent extent = {offset, length};
    switch (group) {
      case Group::kSingle:
        RETURN_IF_ERROR(DecodeSingle(bits, first, extent));
        break;
      case Group::kPair:
        RETURN_IF_ERROR(DecodePair(bits, first, extent));
        break;
      case Group::kAll:
        RETURN_IF_ERROR(DecodeAll(bits, extent));
        break;
    }
    offset += length;
  }
  return absl::OkStatus();
}

absl::Status FrameDecoder::Read(BitReader& bits, size_t channel,
                                Extent extent) {
  Block& block = blocks_[channel];
  RETURN_IF_ERROR(ReadBlock(bits, config_, IsRandomAccess(extent),
                            Values(channel, extent), block));
  if (rls_lms_)
    RETURN_IF_ERROR(rls_lms_->Read(bits, channel, block.is_constant));
  if (has_references_) {
    RETURN_IF_ERROR(inter_channel_->Read(bits, channel, block.is_constant));
    if (rls_lms_ && inter_channel_->IsPredicted(channel)) {
      return absl::UnimplementedError("RLS-LMS with multi-channel coding");
    }
  }
  bits.AlignToByte();
  if (bits.overrun()) return CutShort();
  if (!block.is_constant && !IsRandomAccess(extent) &&
      block.parcor.size() > known_history_ + extent.offset) {
    return absl::InvalidArgumentError(
        "a block is predicted from before its random-access unit");
  }
  return absl::OkStatus();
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

absl::Status FrameDecoder::DecodeAll(BitReader& bits, Extent extent) {
  for (size_t channel = 0; channel < config_.channel_count; ++channel) {
    RETURN_IF_ERROR(Read(bits, channel, extent));
  }
  RETURN_IF_ERROR(
      inter_channel_->Undo(Plane(0) + extent.offset, stride_, extent.length));
  for (size_t channel = 0; channel < config_.channel_count; ++channel) {
    Synthesize(channel, extent, nullptr);
  }
  return absl::OkStatus();
}

void FrameDecoder::Synthesize(size_t channel, Extent extent,
                              const int32_t* pair_first) {
  const Block& block = blocks_[channel];
  if (block.is_constant) return;
  const std::span<int32_t> values = Values(channel, extent);
  if (block.long_term) UndoLongTerm(*block.long_term, values);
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

absl::Status FrameDecoder::FinishFrame(BlockBuffer& output,
                                       size_t output_frame) {
  if (rls_lms_) {
    RETURN_IF_ERROR(rls_lms_->Undo(starts_unit_, Plane(0), stride_, length_));
  }
  if (floats_) floats_->StartFrame(float_bytes_, starts_unit_);
  for (size_t channel = 0; channel < config_.channel_count; ++channel) {
    const std::span<int32_t> values = Values(channel, {0, length_});
    const size_t place = config_.original_channel.empty()
                             ? channel
                             : config_.original_channel[channel];
    const std::span<float> samples =
        output.channel(place).subspan(output_frame, length_);
    if (floats_) {
      RETURN_IF_ERROR(floats_->Restore(channel, values, samples));
    } else if (!StoreSamples(config_, values,
                             &output.integers(place)[output_frame],
                             samples.data())) {
      return absl::InvalidArgumentError("a sample is past full scale");
    }
    int32_t* history = values.data() - config_.max_order;
    std::memmove(history, history + length_,
                 config_.max_order * sizeof(int32_t));
  }
  known_history_ = std::min(known_history_ + length_, config_.max_order);
  return absl::OkStatus();
}

}  // namespace loudmill::als

#include "codec/als/frame_reader.h"

#include <algorithm>

#include "audio/limits.h"
#include "audio/status.h"
#include "codec/als/block.h"

namespace loudmill::als {
namespace {

absl::Status CutShort() { return absl::DataLossError("cut short"); }

uint32_t ReadTree(BitReader& bits, const Config& config) {
  const int width = config.partition_bits();
  return width == 0 ? 0 : bits.Read(width) << (32 - width);
}

absl::Status ReadFloatBytes(BitReader& bits, CodedFrame& frame) {
  const size_t size = bits.Read(32);  // num_bytes_diff_float.
  RETURN_IF_ERROR(CheckLimit(Limit::kPacketBytes, size));
  const size_t start = bits.position() / 8;
  bits.Skip(8 * size);
  if (bits.overrun()) return CutShort();
  const std::span<const uint8_t> bytes = bits.bytes().subspan(start, size);
  frame.float_bytes.assign(bytes.begin(), bytes.end());
  return absl::OkStatus();
}

}  // namespace

FrameReader::FrameReader(const Config& config)
    : config_(config),
      window_bytes_(config.channel_count * config.longest_frame() *
                    config.sample_bits / 8),
      known_history_(config.max_order) {
  if (config.multi_channel) inter_channel_.emplace(config);
}

void FrameReader::Forget() {
  known_history_ = 0;
  cascade_ = {};
}

absl::StatusOr<size_t> FrameReader::Read(std::span<const uint8_t> bytes,
                                         uint64_t position, CodedFrame& frame) {
  frame.Clear();
  frame.length = FrameLengthAt(config_, position);
  frame.starts_unit = config_.StartsUnit(position);
  BitReader bits(bytes);
  const absl::Status status = ReadFrame(bits, frame);
  if (bits.overrun()) return CutShort();
  RETURN_IF_ERROR(status);
  known_history_ = std::min(known_history_ + frame.length, config_.max_order);
  if (config_.rls_lms) {
    cascade_ = frame.cascades.back().parameters;
    cascade_.resets = false;
  }
  return bits.position() / 8;
}

// Nothing tells a frame's size, so the window grows until the frame fits.
absl::StatusOr<size_t> FrameReader::Read(ByteRun& input, size_t offset,
                                         uint64_t position, CodedFrame& frame) {
  for (;;) {
    input.Fill(offset + window_bytes_);
    const std::span<const uint8_t> bytes = input.window().subspan(offset);
    absl::StatusOr<size_t> used = Read(bytes, position, frame);
    if (!absl::IsDataLoss(used.status())) return used;
    RETURN_IF_ERROR(input.fault());
    if (input.ended()) return used;
    RETURN_IF_ERROR(CheckLimit(Limit::kPacketBytes, bytes.size() + 1));
    window_bytes_ = 2 * bytes.size();
  }
}

absl::Status FrameReader::ReadFrame(BitReader& bits, CodedFrame& frame) {
  if (frame.starts_unit && config_.unit_sizes == UnitSizes::kInFrames) {
    // ra_unit_size, which only seeking needs.
    bits.Skip(32);
  }
  // With both tools on, js_switch picks one for the frame.
  has_references_ =
      config_.multi_channel && !(config_.joint_stereo && bits.Read(8) != 0);
  const size_t channels = config_.channel_count;
  if (config_.rls_lms) {
    for (size_t channel = 0; channel < channels; ++channel) {
      RETURN_IF_ERROR(
          ReadOne(bits, channel, {0, frame.length}, Side::kAlone, frame));
    }
  } else if (has_references_) {
    RETURN_IF_ERROR(
        ReadGroup(bits, Group::kAll, 0, ReadTree(bits, config_), frame));
  } else {
    for (size_t channel = 0; channel < channels;) {
      const uint32_t tree = ReadTree(bits, config_);
      const bool is_pair = config_.joint_stereo && channel + 1 < channels &&
                           (tree & kIndependentBit) == 0;
      RETURN_IF_ERROR(ReadGroup(bits, is_pair ? Group::kPair : Group::kSingle,
                                channel, tree, frame));
      channel += is_pair ? 2 : 1;
    }
  }
  return config_.is_float ? ReadFloatBytes(bits, frame) : absl::OkStatus();
}

absl::Status FrameReader::ReadGroup(BitReader& bits, Group group, size_t first,
                                    uint32_t tree, CodedFrame& frame) {
  ASSIGN_OR_RETURN(
      const Partition partition,
      Partition::FromTree(tree, config_.frame_length, frame.length));
  size_t offset = 0;
  for (const size_t length : partition.block_lengths()) {
    const Extent extent = {offset, length};
    switch (group) {
      case Group::kSingle:
        RETURN_IF_ERROR(ReadOne(bits, first, extent, Side::kAlone, frame));
        break;
      case Group::kPair:
        RETURN_IF_ERROR(ReadPair(bits, first, extent, frame));
        break;
      case Group::kAll:
        RETURN_IF_ERROR(ReadAll(bits, extent, frame));
        break;
    }
    offset += length;
  }
  return absl::OkStatus();
}

absl::Status FrameReader::ReadPair(BitReader& bits, size_t left, Extent extent,
                                   CodedFrame& frame) {
  RETURN_IF_ERROR(ReadOne(bits, left, extent, Side::kLeft, frame));
  RETURN_IF_ERROR(ReadOne(bits, left + 1, extent, Side::kRight, frame));
  const std::span<const PlacedBlock> pair = frame.blocks().last(2);
  if (pair[0].block.is_difference && pair[1].block.is_difference) {
    return absl::InvalidArgumentError("js_block is set in both of a pair");
  }
  return absl::OkStatus();
}

absl::Status FrameReader::ReadAll(BitReader& bits, Extent extent,
                                  CodedFrame& frame) {
  for (size_t channel = 0; channel < config_.channel_count; ++channel) {
    RETURN_IF_ERROR(ReadOne(bits, channel, extent, Side::kAlone, frame));
  }
  return inter_channel_->Undo(frame.Plane(0) + extent.offset, frame.stride(),
                              extent.length);
}

absl::Status FrameReader::ReadOne(BitReader& bits, size_t channel,
                                  Extent extent, Side side, CodedFrame& frame) {
  Block& block = frame.AddBlock(channel, extent, side).block;
  RETURN_IF_ERROR(ReadBlock(bits, config_, frame.IsRandomAccess(extent),
                            frame.Values(channel, extent), block));
  if (config_.rls_lms) {
    CascadeBlock& cascade = frame.cascades[channel];
    cascade = {channel == 0 ? cascade_ : frame.cascades[channel - 1].parameters,
               block.is_constant};
    RETURN_IF_ERROR(ReadCascadeChanges(bits, cascade.parameters));
  }
  if (has_references_) {
    RETURN_IF_ERROR(inter_channel_->Read(bits, channel, block.is_constant));
    if (config_.rls_lms && inter_channel_->IsPredicted(channel)) {
      return absl::UnimplementedError("RLS-LMS with multi-channel coding");
    }
  }
  bits.AlignToByte();
  if (bits.overrun()) return CutShort();
  if (!block.is_constant && !frame.IsRandomAccess(extent) &&
      block.parcor.size() > known_history_ + extent.offset) {
    return absl::InvalidArgumentError(
        "a block is predicted from before its random-access unit");
  }
  return absl::OkStatus();
}

}  // namespace loudmill::als

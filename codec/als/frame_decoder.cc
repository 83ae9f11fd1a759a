#include "codec/als/frame_decoder.h"

#include <algorithm>
#include <span>

#include "audio/status.h"
#include "codec/als/prediction.h"
#include "codec/als/samples.h"
#include "codec/als/wrapping.h"

namespace loudmill::als {
namespace {

// Either block of a pair may be the right channel minus the left.
void UndoDifference(const PlacedBlock& left_block,
                    const PlacedBlock& right_block, CodedFrame& frame) {
  const Extent extent = left_block.extent;
  const std::span<int32_t> left = frame.Values(left_block.channel, extent);
  const std::span<int32_t> right = frame.Values(right_block.channel, extent);
  if (left_block.block.is_difference) {
    for (size_t i = 0; i < left.size(); ++i) {
      left[i] = WrappingSub(right[i], left[i]);
    }
  } else if (right_block.block.is_difference) {
    for (size_t i = 0; i < left.size(); ++i) {
      right[i] = WrappingAdd(right[i], left[i]);
    }
  }
}

// Fills `history` with what a block is predicted from: the samples before it,
// or the differences of its pair.
void GatherHistory(const PlacedBlock& placed, CodedFrame& frame,
                   std::span<int32_t> history) {
  const auto before = [&](size_t channel) {
    return frame.Plane(channel) + placed.extent.offset - history.size();
  };
  if (placed.side == Side::kAlone || !placed.block.is_difference) {
    std::copy_n(before(placed.channel), history.size(), history.begin());
  } else {
    const size_t first = placed.channel - (placed.side == Side::kRight ? 1 : 0);
    const int32_t* left = before(first);
    const int32_t* right = before(first + 1);
    for (size_t i = 0; i < history.size(); ++i) {
      history[i] = WrappingSub(right[i], left[i]);
    }
  }
  for (int32_t& sample : history) sample >>= placed.block.shift_bits;
}

// Undoes what comes before prediction. A constant block needs none.
PredictedBlock Prepare(const PlacedBlock& placed, CodedFrame& frame,
                       std::span<int32_t> room) {
  const Block& block = placed.block;
  if (block.is_constant) return {};
  const std::span<int32_t> values = frame.Values(placed.channel, placed.extent);
  if (block.long_term) UndoLongTerm(*block.long_term, values);
  if (frame.IsRandomAccess(placed.extent))
    return {block.parcor, std::nullopt, values};
  const std::span<int32_t> history = room.first(block.parcor.size());
  GatherHistory(placed, frame, history);
  return {block.parcor, history, values};
}

void UndoShift(const PlacedBlock& placed, CodedFrame& frame) {
  const int shift_bits = placed.block.shift_bits;
  if (placed.block.is_constant || shift_bits == 0) return;
  for (int32_t& value : frame.Values(placed.channel, placed.extent)) {
    value = WrappingShiftLeft(value, shift_bits);
  }
}

// Of neighbours in the stream. A pair is always taken together.
bool AreIndependent(const PlacedBlock& first, const PlacedBlock& second) {
  return second.side != Side::kLeft && second.channel != first.channel;
}

}  // namespace

FramePrediction::FramePrediction(const Config& config)
    : channel_count_(config.channel_count),
      max_order_(config.max_order),
      histories_(channel_count_ * max_order_),
      block_histories_{std::vector<int32_t>(max_order_),
                       std::vector<int32_t>(max_order_)} {}

void FramePrediction::Undo(CodedFrame& frame) {
  for (size_t channel = 0; channel < channel_count_; ++channel) {
    std::copy_n(History(channel), max_order_,
                frame.Plane(channel) - max_order_);
  }
  const std::span<const PlacedBlock> blocks = frame.blocks();
  for (size_t i = 0; i < blocks.size(); ++i) {
    const PlacedBlock& first = blocks[i];
    const PredictedBlock predicted = Prepare(first, frame, block_histories_[0]);
    if (i + 1 < blocks.size() && AreIndependent(first, blocks[i + 1])) {
      const PlacedBlock& second = blocks[++i];
      UndoPredictions(predicted, Prepare(second, frame, block_histories_[1]));
      UndoShift(first, frame);
      UndoShift(second, frame);
      if (second.side == Side::kRight) UndoDifference(first, second, frame);
    } else {
      UndoPrediction(predicted);
      UndoShift(first, frame);
    }
  }
  for (size_t channel = 0; channel < channel_count_; ++channel) {
    std::copy_n(frame.Plane(channel) + frame.length - max_order_, max_order_,
                History(channel));
  }
}

FrameDecoder::FrameDecoder(const Config& config, Dialect dialect)
    : config_(config),
      dialect_(dialect),
      reader_(config),
      frame_(config),
      prediction_(config) {
  if (config.rls_lms) rls_lms_.emplace(config, dialect);
  if (config.is_float) floats_.emplace(config.channel_count);
}

uint64_t FrameDecoder::MemoryBytes(const Config& config) {
  constexpr uint64_t kSmallPartsBytes = 1024;
  return CodedFrame::MemoryBytes(config) +
         config.channel_count *
             (config.max_order * sizeof(int32_t) + kSmallPartsBytes +
              (config.rls_lms ? RlsLmsPredictor::kMaxBytesPerChannel : 0));
}

absl::StatusOr<size_t> FrameDecoder::Decode(std::span<const uint8_t> bytes,
                                            uint64_t position,
                                            BlockBuffer& output,
                                            size_t output_frame) {
  ASSIGN_OR_RETURN(const size_t used, reader_.Read(bytes, position, frame_));
  prediction_.Undo(frame_);
  RETURN_IF_ERROR(Store(frame_, output, output_frame));
  return used;
}

absl::StatusOr<size_t> FrameDecoder::Decode(ByteRun& input, size_t offset,
                                            uint64_t position,
                                            BlockBuffer& output,
                                            size_t output_frame) {
  ASSIGN_OR_RETURN(const size_t used,
                   reader_.Read(input, offset, position, frame_));
  prediction_.Undo(frame_);
  RETURN_IF_ERROR(Store(frame_, output, output_frame));
  return used;
}

absl::Status FrameDecoder::Store(CodedFrame& frame, BlockBuffer& output,
                                 size_t output_frame) {
  if (rls_lms_) {
    RETURN_IF_ERROR(rls_lms_->Undo(frame.cascades, frame.starts_unit,
                                   frame.Plane(0), frame.stride(),
                                   frame.length));
  }
  if (floats_) floats_->StartFrame(frame.float_bytes, frame.starts_unit);
  for (size_t channel = 0; channel < config_.channel_count; ++channel) {
    const std::span<int32_t> values = frame.Values(channel, {0, frame.length});
    const size_t place = config_.original_channel.empty()
                             ? channel
                             : config_.original_channel[channel];
    const std::span<float> samples =
        output.channel(place).subspan(output_frame, frame.length);
    if (floats_) {
      RETURN_IF_ERROR(floats_->Restore(channel, values, samples));
    } else if (!StoreSamples(config_, values,
                             &output.integers(place)[output_frame],
                             samples.data())) {
      return absl::InvalidArgumentError("a sample is past full scale");
    }
  }
  return absl::OkStatus();
}

}  // namespace loudmill::als

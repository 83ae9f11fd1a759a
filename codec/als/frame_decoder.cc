#include "codec/als/frame_decoder.h"

#include "audio/status.h"
#include "codec/als/samples.h"

namespace loudmill::als {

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

#include "codec/libav/frame_converter.h"

#include <algorithm>
#include <optional>

#include "audio/limits.h"
#include "audio/status.h"
#include "codec/assumed_layout.h"
#include "codec/libav/channels.h"
#include "codec/pcm/deinterleave.h"

namespace loudmill::libav {
namespace {

absl::StatusOr<PcmEncoding> EncodingOf(AVSampleFormat format) {
  switch (format) {
    case AV_SAMPLE_FMT_U8:
    case AV_SAMPLE_FMT_U8P:
      return PcmEncoding{
          .container_bits = 8, .valid_bits = 8, .is_unsigned = true};
    case AV_SAMPLE_FMT_S16:
    case AV_SAMPLE_FMT_S16P:
      return PcmEncoding{.container_bits = 16, .valid_bits = 16};
    case AV_SAMPLE_FMT_S32:
    case AV_SAMPLE_FMT_S32P:
      return PcmEncoding{.container_bits = 32, .valid_bits = 32};
    case AV_SAMPLE_FMT_FLT:
    case AV_SAMPLE_FMT_FLTP:
      return PcmEncoding{.container_bits = 32, .is_float = true};
    case AV_SAMPLE_FMT_DBL:
    case AV_SAMPLE_FMT_DBLP:
      return PcmEncoding{.container_bits = 64, .is_float = true};
    default:
      return absl::UnimplementedError("64-bit integer PCM is not implemented");
  }
}

}  // namespace

absl::StatusOr<AudioBlock> FrameConverter::Label(AudioBlock block,
                                                 const AVChannelLayout& layout,
                                                 int sample_rate_hz,
                                                 int exact_bits) {
  if (sample_rate_hz <= 0 || layout.nb_channels <= 0) {
    return absl::InvalidArgumentError("no channels or no sample rate");
  }
  RETURN_IF_ERROR(CheckLimit(Limit::kSampleRateHz, sample_rate_hz));
  RETURN_IF_ERROR(AdoptLayout(layout));
  format_.sample_rate_hz = sample_rate_hz;
  format_.integer_bits = exact_bits;
  block.format = &format_;
  return block;
}

absl::StatusOr<AudioBlock> FrameConverter::Convert(const AVFrame& frame,
                                                   int exact_bits) {
  const auto sample_format = static_cast<AVSampleFormat>(frame.format);
  ASSIGN_OR_RETURN(PcmEncoding encoding, EncodingOf(sample_format));
  const bool is_exact = exact_bits != 0 && !encoding.is_float;
  if (is_exact) encoding.valid_bits = std::min(encoding.valid_bits, exact_bits);
  const size_t frames = frame.nb_samples;
  ASSIGN_OR_RETURN(AudioBlock block,
                   Label({.frames = frames}, frame.ch_layout, frame.sample_rate,
                         is_exact ? encoding.valid_bits : 0));
  block.planes = planes_.data();
  if (is_exact) block.integer_planes = integer_planes_.data();

  const size_t channels = format_.channel_count();
  if (sample_format == AV_SAMPLE_FMT_FLTP) {
    for (size_t i = 0; i < channels; ++i) {
      planes_[i] = reinterpret_cast<const float*>(frame.extended_data[i]);
    }
    return block;
  }
  const size_t width =
      Av().av_sample_fmt_is_planar(sample_format) != 0 ? 1 : channels;
  buffers_.resize(channels / width);
  for (size_t i = 0; i < buffers_.size(); ++i) {
    BlockBuffer& buffer = buffers_[i];
    if (buffer.capacity_frames() < frames ||
        buffer.format().channel_count() != width) {
      buffer = BlockBuffer({.layout = ChannelLayout(width), .integer_bits = 32},
                           frames);
    }
    pcm::Deinterleave(
        {frame.extended_data[i], frames * width * encoding.container_bits / 8},
        encoding, buffer);
    for (size_t j = 0; j < width; ++j) {
      planes_[i + j] = buffer.channel(j).data();
      integer_planes_[i + j] = buffer.integers(j).data();
    }
  }
  return block;
}

absl::Status FrameConverter::AdoptLayout(const AVChannelLayout& layout) {
  const size_t channels = layout.nb_channels;
  const bool is_dual_mono = is_dual_mono_ && channels == 2;
  uint64_t mask = layout.order == AV_CHANNEL_ORDER_NATIVE ? layout.u.mask : 0;
  if (is_dual_mono) mask = AV_CH_FRONT_CENTER;
  if (mask == mask_ && channels == format_.channel_count()) {
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(CheckLimit(Limit::kChannels, channels));
  mask_ = mask;
  planes_.resize(channels);
  integer_planes_.resize(channels);
  if (is_dual_mono) {
    format_.layout = {Channel::kC, Channel::kC};
  } else if (std::optional<ChannelLayout> stated = StatedLayout(layout)) {
    format_.layout = *std::move(stated);
  } else if (container_layout_.size() == channels) {
    format_.layout = container_layout_;
  } else {
    format_.layout = AssumedLayout(channels);
    if (channels > 2) warning_ = AssumedLayoutWarning(format_.layout);
  }
  return absl::OkStatus();
}

}  // namespace loudmill::libav

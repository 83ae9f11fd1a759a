#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "audio/status.h"
#include "codec/libav/handles.h"
#include "codec/libav/log.h"
#include "codec/libav/write/packet_encoder.h"
#include "codec/pcm/interleaver.h"

namespace loudmill::libav {
namespace {

constexpr int kPcmPacketFrames = 4096;

absl::Status CheckRate(const AVCodec& codec, uint32_t rate_hz) {
  std::vector<uint32_t> rates;
  for (const int* rate = codec.supported_samplerates;
       rate != nullptr && *rate != 0; ++rate) {
    rates.push_back(*rate);
  }
  if (rates.empty() || std::count(rates.begin(), rates.end(), rate_hz) != 0) {
    return absl::OkStatus();
  }
  std::sort(rates.begin(), rates.end());
  return absl::FailedPreconditionError(absl::StrCat(
      Av().avcodec_get_name(codec.id), " cannot hold ", rate_hz,
      " Hz; ask for a sample rate of ", absl::StrJoin(rates, ", ")));
}

// Floats for floats, else the narrowest packed integers that are wide enough.
AVSampleFormat ChooseSampleFormat(const AVCodec& codec, int integer_bits) {
  for (const AVSampleFormat* format = codec.sample_fmts;
       *format != AV_SAMPLE_FMT_NONE; ++format) {
    const bool is_float =
        *format == AV_SAMPLE_FMT_FLT || *format == AV_SAMPLE_FMT_FLTP;
    if (is_float ||
        (integer_bits != 0 && *format <= AV_SAMPLE_FMT_S32 &&
         8 * Av().av_get_bytes_per_sample(*format) >= integer_bits)) {
      return *format;
    }
  }
  return AV_SAMPLE_FMT_NONE;
}

pcm::SampleFormat PackedFormat(AVSampleFormat format) {
  if (format == AV_SAMPLE_FMT_U8) return pcm::SampleFormat::kU8;
  if (format == AV_SAMPLE_FMT_S16) return pcm::SampleFormat::kS16;
  return format == AV_SAMPLE_FMT_S32 ? pcm::SampleFormat::kS32
                                     : pcm::SampleFormat::kF32;
}

void SetLayout(const ChannelLayout& layout, AVChannelLayout& out) {
  const auto count = static_cast<int>(layout.size());
  const uint32_t mask = WaveMask(count <= 2 ? AssumedLayout(count) : layout);
  out = {};
  out.nb_channels = count;
  if (std::popcount(mask) == count)
    Av().av_channel_layout_from_mask(&out, mask);
}

class CodecEncoder final : public PacketEncoder {
 public:
  explicit CodecEncoder(Owned<AVCodecContext> context)
      : context_(std::move(context)),
        interleaver_(PackedFormat(context_->sample_fmt)),
        order_(context_->ch_layout.nb_channels),
        frame_length_(context_->frame_size > 0 ? context_->frame_size
                                               : kPcmPacketFrames) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  absl::Status Start() {
    frame_->format = context_->sample_fmt;
    frame_->ch_layout = context_->ch_layout;  // A mask: nothing is owned.
    frame_->sample_rate = context_->sample_rate;
    frame_->nb_samples = frame_length_;
    RETURN_IF_ERROR(Check(Av().av_frame_get_buffer(frame_.get(), 0)));
    return Check(Av().avcodec_parameters_from_context(parameters_.get(),
                                                      context_.get()));
  }

  const AVCodecParameters& parameters() const override { return *parameters_; }

  absl::Status Add(const AudioBlock& block, PacketHandler handle) override {
    for (size_t done = 0; done < block.frames;) {
      // The encoder may still hold the previous frame's buffer.
      if (filled_ == 0)
        RETURN_IF_ERROR(Check(Av().av_frame_make_writable(frame_.get())));
      const size_t count =
          std::min<size_t>(block.frames - done, frame_length_ - filled_);
      Fill(block.Slice(done, count));
      done += count;
      if (filled_ == frame_length_) RETURN_IF_ERROR(SendFrame(handle));
    }
    return absl::OkStatus();
  }

  absl::Status Finish(PacketHandler handle) override {
    end_ = sent_frames_ + filled_;
    // AC-3 delays its audio but cannot be drained: silence pushes the end out.
    if ((context_->codec->capabilities & AV_CODEC_CAP_DELAY) == 0 &&
        context_->initial_padding > 0) {
      const size_t frames = context_->initial_padding;
      const BlockBuffer silence({1, AssumedLayout(order_.size())}, frames);
      RETURN_IF_ERROR(Add(silence.View(frames), handle));
    }
    // libavcodec pads a short last frame for the encoders that need it.
    if (filled_ > 0) RETURN_IF_ERROR(SendFrame(handle));
    return Send(nullptr, handle);
  }

 private:
  absl::Status Check(int code) const {
    return ToStatus(code,
                    absl::StrCat("the ", context_->codec->name, " encoder"));
  }

  void Fill(const AudioBlock& block) {
    if (context_->sample_fmt == AV_SAMPLE_FMT_FLTP) {
      for (size_t i = 0; i < order_.size(); ++i) {
        std::memcpy(frame_->extended_data[i] + filled_ * sizeof(float),
                    block.channel(i).data(), block.channel(i).size_bytes());
      }
    } else {
      const auto bytes = interleaver_.Interleave(block, order_);
      std::memcpy(
          frame_->extended_data[0] + filled_ * (bytes.size() / block.frames),
          bytes.data(), bytes.size());
    }
    filled_ += static_cast<int>(block.frames);
  }

  absl::Status SendFrame(PacketHandler handle) {
    frame_->pts = sent_frames_;
    frame_->nb_samples = std::exchange(filled_, 0);
    sent_frames_ += frame_->nb_samples;
    return Send(frame_.get(), handle);
  }

  // Every packet is taken before the next frame, so sending never says EAGAIN.
  absl::Status Send(const AVFrame* frame, PacketHandler handle) {
    ClearLog();
    RETURN_IF_ERROR(Check(Av().avcodec_send_frame(context_.get(), frame)));
    for (;;) {
      const int code =
          Av().avcodec_receive_packet(context_.get(), packet_.get());
      if (code == AVERROR(EAGAIN) || code == AVERROR_EOF)
        return absl::OkStatus();
      RETURN_IF_ERROR(Check(code));
      if (end_ && packet_->size > 0) {
        // LAME may add a frame of nothing but padding, while muxers heed only
        // the padding of the last packet.
        if (packet_->pts >= *end_) continue;
        // The last duration tells an edit list where the padding starts.
        packet_->duration = std::min(packet_->duration, *end_ - packet_->pts);
      }
      RETURN_IF_ERROR(handle(*packet_));
    }
  }

  Owned<AVCodecContext> context_;
  Owned<AVCodecParameters> parameters_ = NewCodecParameters();
  Owned<AVFrame> frame_ = NewFrame();
  Owned<AVPacket> packet_ = NewPacket();
  pcm::Interleaver interleaver_;
  std::vector<size_t> order_;
  int frame_length_;
  int filled_ = 0;
  int64_t sent_frames_ = 0;
  std::optional<int64_t> end_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<PacketEncoder>> OpenEncoder(
    const AudioFormat& format, const EncoderSettings& settings) {
  RETURN_IF_ERROR(LoadCodecs());
  const AVCodec* codec =
      Av().avcodec_find_encoder_by_name(settings.name.c_str());
  if (codec == nullptr) {
    return absl::UnimplementedError(
        absl::StrCat("this FFmpeg has no encoder '", settings.name, "'"));
  }
  RETURN_IF_ERROR(CheckRate(*codec, format.sample_rate_hz));
  Owned<AVCodecContext> context = NewCodecContext(codec);
  context->sample_rate = static_cast<int>(format.sample_rate_hz);
  context->time_base = {1, context->sample_rate};
  context->sample_fmt = ChooseSampleFormat(*codec, format.integer_bits);
  context->bits_per_raw_sample = format.integer_bits;
  context->flags |= AV_CODEC_FLAG_BITEXACT | AV_CODEC_FLAG_GLOBAL_HEADER;
  if (settings.bits_per_second != 0)
    context->bit_rate = settings.bits_per_second;
  SetLayout(format.layout, context->ch_layout);
  if (settings.dialnorm_db) {
    Av().av_opt_set(context.get(), "dialnorm",
                    absl::StrCat(*settings.dialnorm_db).c_str(),
                    AV_OPT_SEARCH_CHILDREN);
  }
  ClearLog();
  if (const int code = Av().avcodec_open2(context.get(), codec, nullptr);
      code < 0) {
    return absl::FailedPreconditionError(absl::StrCat(
        ToStatus(code,
                 absl::StrCat(Av().avcodec_get_name(codec->id),
                              " cannot hold these ", format.channel_count(),
                              " channels at this bit rate"))
            .message(),
        format.channel_count() > 2 ? "; a downmix would fit" : ""));
  }
  auto encoder = std::make_unique<CodecEncoder>(std::move(context));
  RETURN_IF_ERROR(encoder->Start());
  return encoder;
}

}  // namespace loudmill::libav

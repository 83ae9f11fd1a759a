#include "codec/libav/write/encoder.h"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "audio/status.h"
#include "codec/libav/handles.h"
#include "codec/libav/log.h"
#include "codec/libav/write/ac3_settings.h"
#include "codec/libav/write/parameters.h"
#include "codec/pcm/interleaver.h"

namespace loudmill::libav {
namespace {

// Our name for each codec, and libavcodec's for its encoder.
constexpr std::pair<absl::string_view, const char*> kEncoders[] = {
    {"aac", "aac"},   {"ac3", "ac3"},        {"eac3", "eac3"},
    {"flac", "flac"}, {"mp3", "libmp3lame"}, {"opus", "libopus"},
    {"alac", "alac"}, {"mp2", "mp2"},        {"vorbis", "libvorbis"},
};

absl::StatusOr<const AVCodec*> FindEncoder(absl::string_view codec_name) {
  for (const auto& [known, encoder] : kEncoders) {
    if (known != codec_name) continue;
    const AVCodec* codec = Av().avcodec_find_encoder_by_name(encoder);
    if (codec != nullptr) return codec;
    return absl::UnimplementedError(
        absl::StrCat("this FFmpeg has no encoder '", encoder, "'"));
  }
  return absl::UnimplementedError(
      absl::StrCat("encoding ", codec_name, " is not implemented"));
}

absl::Status CheckRate(const AVCodec& codec, uint32_t rate_hz) {
  std::vector<uint32_t> rates = SampleRatesOf(codec);
  if (rates.empty() || std::count(rates.begin(), rates.end(), rate_hz) != 0) {
    return absl::OkStatus();
  }
  std::sort(rates.begin(), rates.end());
  return absl::FailedPreconditionError(absl::StrCat(
      Av().avcodec_get_name(codec.id), " cannot hold ", rate_hz,
      " Hz; ask for a sample rate of ", absl::StrJoin(rates, ", ")));
}

// Floats for floats, else the narrowest integers that are wide enough.
AVSampleFormat ChooseSampleFormat(const AVCodec& codec, int integer_bits) {
  const std::vector<AVSampleFormat> formats = SampleFormatsOf(codec);
  AVSampleFormat chosen = formats[0];
  for (const AVSampleFormat format : formats) {
    if (format == AV_SAMPLE_FMT_FLT || format == AV_SAMPLE_FMT_FLTP)
      return format;
    const int bits = 8 * Av().av_get_bytes_per_sample(format);
    const int chosen_bits = 8 * Av().av_get_bytes_per_sample(chosen);
    if (bits >= integer_bits &&
        (chosen_bits < integer_bits || bits < chosen_bits))
      chosen = format;
  }
  return chosen;
}

pcm::SampleFormat PackedFormat(AVSampleFormat format) {
  if (format == AV_SAMPLE_FMT_FLT || format == AV_SAMPLE_FMT_FLTP)
    return pcm::SampleFormat::kF32;
  return Av().av_get_bytes_per_sample(format) == 2 ? pcm::SampleFormat::kS16
                                                   : pcm::SampleFormat::kS32;
}

class CodecEncoder final : public Encoder {
 public:
  CodecEncoder(Owned<AVCodecContext> context, const ChannelLayout& layout,
               BlockSource& blocks, std::vector<std::string> warnings)
      : context_(std::move(context)),
        warnings_(std::move(warnings)),
        blocks_(blocks),
        stream_{
            .config = {.sample_rate_hz =
                           static_cast<uint32_t>(context_->sample_rate),
                       .layout = layout},
            .packet_frames = static_cast<uint32_t>(context_->frame_size),
            .priming_frames = static_cast<uint32_t>(context_->initial_padding),
            .bits_per_second =
                context_->bits_per_raw_sample == 0 ? context_->bit_rate : 0},
        interleaver_(PackedFormat(context_->sample_fmt)),
        order_(layout.size()) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  absl::Status Start() {
    frame_->format = context_->sample_fmt;
    frame_->ch_layout = context_->ch_layout;  // A mask: nothing is owned.
    frame_->sample_rate = context_->sample_rate;
    frame_->nb_samples = context_->frame_size;
    RETURN_IF_ERROR(Check(Av().av_frame_get_buffer(frame_.get(), 0)));
    return Describe(std::span(context_->extradata, context_->extradata_size));
  }

  const CodedStream& stream() const override { return stream_; }
  std::vector<std::string> warnings() const override { return warnings_; }

  absl::StatusOr<std::optional<Packet>> Next() override {
    for (;;) {
      ClearLog();
      const int code =
          Av().avcodec_receive_packet(context_.get(), packet_.get());
      if (code == AVERROR_EOF) return std::nullopt;
      if (code == AVERROR(EAGAIN)) {
        RETURN_IF_ERROR(SendFrame());
        continue;
      }
      RETURN_IF_ERROR(Check(code));
      // FLAC's length and checksum come last, on an empty packet.
      if (const auto bytes = SideData(*packet_, AV_PKT_DATA_NEW_EXTRADATA);
          !bytes.empty()) {
        RETURN_IF_ERROR(Describe(bytes));
      }
      // LAME may add a frame of nothing but padding, while muxers heed only the
      // padding of the last packet.
      if (packet_->size > 0 && (!end_ || given_end_ < *end_)) return Take();
    }
  }

 private:
  absl::Status Check(int code) const {
    return ToStatus(code,
                    absl::StrCat("the ", context_->codec->name, " encoder"));
  }

  absl::Status Describe(std::span<const uint8_t> extradata) {
    CodecConfig& config = stream_.config;
    config.bytes.assign(extradata.begin(), extradata.end());
    if (context_->codec_id == AV_CODEC_ID_AAC) {
      config.family = CodecFamily::kMpeg4;
      return absl::OkStatus();
    }
    Owned<AVCodecParameters> codec = NewCodecParameters();
    RETURN_IF_ERROR(Check(
        Av().avcodec_parameters_from_context(codec.get(), context_.get())));
    if (!extradata.empty()) SetExtradata(extradata, *codec);
    config.family = CodecFamily::kLibav;
    config.libav =
        std::make_shared<LibavParameters>(LibavParameters{std::move(codec)});
    return absl::OkStatus();
  }

  Packet Take() {
    given_end_ = packet_->pts + packet_->duration;
    Packet packet = {.bytes = std::span(packet_->data, packet_->size),
                     .time = PacketTime{packet_->pts, packet_->duration,
                                        stream_.config.sample_rate_hz}};
    // Vorbis has packets of two lengths, and Ogg trims them by their times.
    if (context_->codec_id == AV_CODEC_ID_VORBIS) return packet;
    if (std::exchange(is_first_, false))
      packet.trim_start_frames = stream_.priming_frames;
    // A lossless codec's last frame is as short as its audio.
    if (end_ && stream_.priming_frames != 0 &&
        packet_->pts + stream_.packet_frames > *end_) {
      packet.time->duration_ticks = *end_ - packet_->pts;
      packet.trim_end_frames =
          stream_.packet_frames - packet.time->duration_ticks;
    }
    return packet;
  }

  // Gives the encoder its next frame, or tells it that there is none.
  absl::Status SendFrame() {
    // The encoder may still hold the previous frame's buffer.
    RETURN_IF_ERROR(Check(Av().av_frame_make_writable(frame_.get())));
    size_t filled = 0;
    while (filled < stream_.packet_frames && !(end_ && waiting_.empty())) {
      if (waiting_.empty()) {
        ASSIGN_OR_RETURN(waiting_, blocks_.Next());
        if (waiting_.empty()) End(filled);
        continue;
      }
      const AudioBlock piece =
          waiting_.TakeFront(stream_.packet_frames - filled);
      Fill(piece, filled);
      filled += piece.frames;
    }
    // libavcodec pads a short last frame for the encoders that need it.
    frame_->pts = sent_frames_;
    if (filled != 0) frame_->nb_samples = static_cast<int>(filled);
    sent_frames_ += static_cast<int64_t>(filled);
    ClearLog();
    return Check(Av().avcodec_send_frame(context_.get(),
                                         filled != 0 ? frame_.get() : nullptr));
  }

  void End(size_t filled) {
    end_ = sent_frames_ + filled;
    // AC-3 delays its audio but cannot be drained: silence pushes the end out.
    if ((context_->codec->capabilities & AV_CODEC_CAP_DELAY) != 0) return;
    silence_ = BlockBuffer({1, stream_.config.layout}, stream_.priming_frames);
    waiting_ = silence_.View(stream_.priming_frames);
  }

  void Fill(const AudioBlock& block, size_t first) {
    const size_t plane_channels =
        Av().av_sample_fmt_is_planar(context_->sample_fmt) != 0 ? 1
                                                                : order_.size();
    for (size_t i = 0; i < order_.size(); i += plane_channels) {
      const auto bytes = interleaver_.Interleave(
          block, std::span(order_).subspan(i, plane_channels));
      std::memcpy(
          frame_->extended_data[i] + first * (bytes.size() / block.frames),
          bytes.data(), bytes.size());
    }
  }

  Owned<AVCodecContext> context_;
  std::vector<std::string> warnings_;
  BlockSource& blocks_;
  CodedStream stream_;
  Owned<AVFrame> frame_ = NewFrame();
  Owned<AVPacket> packet_ = NewPacket();
  pcm::Interleaver interleaver_;
  std::vector<size_t> order_;
  AudioBlock waiting_;  // What is left of the latest block.
  BlockBuffer silence_;
  int64_t sent_frames_ = 0;
  std::optional<int64_t> end_;  // The length of the source, once it has ended.
  int64_t given_end_ = INT64_MIN;  // Where the latest packet ends.
  bool is_first_ = true;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Encoder>> OpenEncoder(
    const EncoderOptions& options, BlockSource& blocks) {
  const AudioFormat& format = options.format;
  RETURN_IF_ERROR(LoadCodecs());
  ASSIGN_OR_RETURN(const AVCodec* codec, FindEncoder(options.codec));
  RETURN_IF_ERROR(CheckRate(*codec, format.sample_rate_hz));
  Owned<AVCodecContext> context = NewCodecContext(codec);
  context->sample_rate = static_cast<int>(format.sample_rate_hz);
  context->time_base = {1, context->sample_rate};
  context->sample_fmt = ChooseSampleFormat(*codec, format.integer_bits);
  context->bits_per_raw_sample = format.integer_bits;
  context->flags |= AV_CODEC_FLAG_BITEXACT | AV_CODEC_FLAG_GLOBAL_HEADER;
  if (options.bits_per_second != 0) context->bit_rate = options.bits_per_second;
  context->ch_layout = ToLibavLayout(format.layout);
  std::vector<std::string> warnings;
  if (codec->id == AV_CODEC_ID_AC3 || codec->id == AV_CODEC_ID_EAC3)
    warnings = SetAc3Metadata(options, *context);
  // FFmpeg 5.1's default coder for AAC puts stray peaks of up to 8 dB into loud
  // audio, and is slower. Intensity stereo adds up to 2 dB more in every
  // version.
  if (codec->id == AV_CODEC_ID_AAC) {
    Av().av_opt_set(context.get(), "aac_coder", "fast", AV_OPT_SEARCH_CHILDREN);
    Av().av_opt_set(context.get(), "aac_is", "0", AV_OPT_SEARCH_CHILDREN);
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
  auto encoder = std::make_unique<CodecEncoder>(
      std::move(context), format.layout, blocks, std::move(warnings));
  RETURN_IF_ERROR(encoder->Start());
  return encoder;
}

}  // namespace loudmill::libav

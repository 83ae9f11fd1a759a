#include "codec/libav/decoder.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "audio/limits.h"
#include "audio/status.h"
#include "codec/libav/codec_decoder.h"
#include "codec/mpeg4/describe.h"

namespace loudmill::libav {
namespace {

// How long a stream that signals nothing gets to show its first PS data. Some
// of ISO's conformance streams take seven seconds.
constexpr size_t kPsSearchSeconds = 20;

// FFmpeg turns mono with SBR into two equal channels in case PS follows, which
// would measure 3 LU too loud. This keeps it mono until PS really comes.
class AacDecoder final : public Decoder {
 public:
  AacDecoder(mpeg4::AudioSpecificConfig config,
             std::unique_ptr<CodecDecoder> decoder)
      : config_(std::move(config)),
        decoder_(std::move(decoder)),
        has_mono_core_(mpeg4::FullBandChannels(config_) == 1),
        found_{.sbr = IsExplicit(config_.sbr),
               .ps = has_mono_core_ && IsExplicit(config_.ps)} {}

  // Holds back the start of the audio until its channels are known.
  absl::Status Start() {
    ASSIGN_OR_RETURN(next_, Decode());
    format_ = decoder_->format();
    const size_t most_frames = kPsSearchSeconds * format_.sample_rate_hz;
    while (!next_.empty() && IsDoubledMono(*next_.format) &&
           *next_.format == format_ && !next_.damaged &&
           held_.size() < most_frames) {
      held_.insert(held_.end(), next_.channel(0).begin(),
                   next_.channel(0).end());
      ASSIGN_OR_RETURN(next_, Decode());
    }
    if (IsDoubledMono(format_)) format_.layout = {Channel::kC};
    held_planes_.fill(held_.data());
    held_left_ = held_.size();
    return absl::OkStatus();
  }

  absl::StatusOr<AudioBlock> Next() override {
    gave_held_ = held_left_ != 0;
    if (gave_held_) {
      const size_t first = held_.size() - held_left_;
      const size_t frames = std::min<size_t>(held_left_, 2048);
      held_left_ -= frames;
      return AudioBlock{&format_, 0, held_planes_.data()}.Slice(first, frames);
    }
    AudioBlock block = std::exchange(next_, {});
    if (block.empty()) {
      ASSIGN_OR_RETURN(block, Decode());
    }
    if (block.empty()) return block;
    format_ = *block.format;
    if (IsDoubledMono(format_)) format_.layout = {Channel::kC};
    block.format = &format_;
    return block;
  }

  std::string codec_name() const override { return "aac"; }
  const AudioFormat& format() const override { return format_; }
  bool is_behind() const override {
    return gave_held_ || decoder_->is_behind();
  }

  StreamNotes notes() const override {
    StreamNotes notes = mpeg4::Describe(config_, found_);
    notes.warnings = decoder_->notes().warnings;
    return notes;
  }

 private:
  bool IsDoubledMono(const AudioFormat& format) const {
    return has_mono_core_ && !found_.ps && format.channel_count() == 2 &&
           format.layout[1] == Channel::kR;
  }

  absl::StatusOr<AudioBlock> Decode() {
    ASSIGN_OR_RETURN(const AudioBlock block, decoder_->Next());
    if (block.empty() || block.damaged) return block;
    const int profile = decoder_->profile();
    found_.output_rate_hz = block.format->sample_rate_hz;
    found_.sbr |=
        profile == FF_PROFILE_AAC_HE || profile == FF_PROFILE_AAC_HE_V2;
    if (IsDoubledMono(*block.format)) {
      // The frame that starts the doubling claims the v2 profile in any case.
      found_.ps = (was_doubled_ && profile == FF_PROFILE_AAC_HE_V2) ||
                  !std::equal(block.channel(0).begin(), block.channel(0).end(),
                              block.channel(1).begin());
      was_doubled_ = true;
    }
    return block;
  }

  mpeg4::AudioSpecificConfig config_;
  std::unique_ptr<CodecDecoder> decoder_;
  bool has_mono_core_;
  bool was_doubled_ = false;
  mpeg4::FoundTools found_;
  AudioFormat format_;
  std::vector<float> held_;
  std::array<const float*, 2> held_planes_ = {};
  size_t held_left_ = 0;
  bool gave_held_ = false;
  AudioBlock next_;  // Comes after `held_`.
};

absl::StatusOr<CodecConfig> WithAacParameters(CodecConfig config,
                                              uint32_t core_rate_hz) {
  RETURN_IF_ERROR(CheckLimit(Limit::kPacketBytes, config.bytes.size()));
  Owned<AVCodecParameters> codec = NewCodecParameters();
  codec->codec_type = AVMEDIA_TYPE_AUDIO;
  codec->codec_id = AV_CODEC_ID_AAC;
  // The decoder of the error-resilient types does not set this itself.
  codec->sample_rate = static_cast<int>(core_rate_hz);
  SetExtradata(config.bytes, *codec);
  config.libav =
      std::make_shared<LibavParameters>(LibavParameters{std::move(codec)});
  return config;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(const CodecConfig& config,
                                                     PacketSource& packets) {
  RETURN_IF_ERROR(LoadCodecs());
  return CodecDecoder::Open(config, packets);
}

UnpackerMaker UnpackersFor(const CodecConfig& config) {
  if (config.libav == nullptr) return {};
  return OwnFrames::UnpackersFor(config.libav->codec->codec_id);
}

absl::StatusOr<std::unique_ptr<Decoder>> OpenAacDecoder(
    const CodecConfig& config, PacketSource& packets) {
  ASSIGN_OR_RETURN(mpeg4::AudioSpecificConfig audio,
                   mpeg4::ParseAudioSpecificConfig(config.bytes));
  RETURN_IF_ERROR(CheckLimit(Limit::kSampleRateHz, audio.sample_rate_hz));
  RETURN_IF_ERROR(LoadCodecs());
  ASSIGN_OR_RETURN(const CodecConfig parameters,
                   WithAacParameters(config, audio.sample_rate_hz));
  ASSIGN_OR_RETURN(auto frames, CodecDecoder::Open(parameters, packets));
  auto decoder =
      std::make_unique<AacDecoder>(std::move(audio), std::move(frames));
  RETURN_IF_ERROR(decoder->Start());
  return decoder;
}

}  // namespace loudmill::libav

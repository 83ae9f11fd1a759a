#include "container/libav/stream_track.h"

#include <algorithm>
#include <memory>
#include <span>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "audio/bit_reader.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/assumed_layout.h"
#include "codec/libav/channels.h"
#include "codec/libav/codec_kinds.h"
#include "codec/libav/handles.h"
#include "codec/libav/log.h"

namespace loudmill::libav {
namespace {

constexpr uint32_t kOpusRateHz = 48000;

std::optional<PcmEncoding> PlainPcm(AVCodecID id) {
  constexpr std::pair<AVCodecID, PcmEncoding> kEncodings[] = {
      {AV_CODEC_ID_PCM_U8, {8, 8, false, true, false}},
      {AV_CODEC_ID_PCM_S8, {8, 8, false, false, false}},
      {AV_CODEC_ID_PCM_S16LE, {16, 16, false, false, false}},
      {AV_CODEC_ID_PCM_S16BE, {16, 16, false, false, true}},
      {AV_CODEC_ID_PCM_S24LE, {24, 24, false, false, false}},
      {AV_CODEC_ID_PCM_S24BE, {24, 24, false, false, true}},
      {AV_CODEC_ID_PCM_S32LE, {32, 32, false, false, false}},
      {AV_CODEC_ID_PCM_S32BE, {32, 32, false, false, true}},
      {AV_CODEC_ID_PCM_F32LE, {32, 32, true, false, false}},
      {AV_CODEC_ID_PCM_F32BE, {32, 32, true, false, true}},
      {AV_CODEC_ID_PCM_F64LE, {64, 64, true, false, false}},
      {AV_CODEC_ID_PCM_F64BE, {64, 64, true, false, true}},
  };
  for (const auto& [known, encoding] : kEncodings) {
    if (known == id) return encoding;
  }
  return std::nullopt;
}

absl::string_view Metadata(const AVStream& stream, const char* key) {
  const AVDictionaryEntry* entry =
      Av().av_dict_get(stream.metadata, key, nullptr, 0);
  return entry != nullptr ? entry->value : "";
}

// The text is the file's own, and may list several.
std::string Language(const AVStream& stream) {
  const absl::string_view code = Metadata(stream, "language").substr(0, 3);
  return code != "und" &&
                 std::all_of(code.begin(), code.end(), absl::ascii_isalpha)
             ? std::string(code)
             : "";
}

std::optional<MediaTime> StatedLength(const AVStream& stream) {
  uint64_t ticks = 0;
  if (stream.duration <= 0 || stream.time_base.den <= 0 ||
      __builtin_mul_overflow(stream.duration, stream.time_base.num, &ticks)) {
    return std::nullopt;
  }
  return MediaTime{ticks, static_cast<uint32_t>(stream.time_base.den)};
}

// From STREAMINFO, which may follow the stream's marker and a block header.
uint32_t FlacBits(const AVCodecParameters& parameters) {
  BitReader bits(std::span(parameters.extradata, parameters.extradata_size));
  if (bits.Peek(32) == 0x664c6143) bits.Skip(64);  // "fLaC"
  bits.Skip(103);
  return bits.Read(5) + 1;
}

std::optional<transport::Framing> FramingOf(const AVCodecParameters& codec) {
  if (codec.codec_id == AV_CODEC_ID_AAC_LATM) return transport::Framing::kLoas;
  if (codec.codec_id == AV_CODEC_ID_AAC && codec.extradata_size == 0) {
    return transport::Framing::kAdts;
  }
  return std::nullopt;
}

}  // namespace

absl::StatusOr<CodecConfig> ConfigOf(const AVCodecParameters& codec,
                                     std::optional<MediaTime> length,
                                     StreamNotes& notes) {
  if (FramingOf(codec)) return transport::InBandConfig();
  if (codec.codec_id == AV_CODEC_ID_FLAC && FlacBits(codec) == 32) {
    return absl::UnimplementedError("32-bit FLAC is not implemented");
  }
  const size_t channels = std::max(codec.ch_layout.nb_channels, 0);
  RETURN_IF_ERROR(CheckLimit(Limit::kChannels, channels));
  CodecConfig config;
  config.sample_rate_hz = std::max(codec.sample_rate, 0);
  config.layout = StatedLayout(codec.ch_layout).value_or(ChannelLayout());
  if (length) {
    // FLAC's demuxer leaves the rate to the decoder, but counts in samples.
    config.frames = config.sample_rate_hz != 0
                        ? length->ToFrames(config.sample_rate_hz)
                        : length->ticks;
  }
  if (const std::optional<PcmEncoding> encoding = PlainPcm(codec.codec_id)) {
    config.pcm = *encoding;
    if (config.layout.empty()) {
      config.layout = AssumedLayout(channels);
      if (channels > 2)
        notes.warnings.push_back(AssumedLayoutWarning(config.layout));
    }
  } else if (codec.codec_id == AV_CODEC_ID_AAC ||
             codec.codec_id == AV_CODEC_ID_MP4ALS) {
    config.family = CodecFamily::kMpeg4;
    config.bytes.assign(codec.extradata,
                        codec.extradata + codec.extradata_size);
  } else {
    Owned<AVCodecParameters> copy = NewCodecParameters();
    RETURN_IF_ERROR(
        ToStatus(Av().avcodec_parameters_copy(copy.get(), &codec), "codec"));
    config.family = CodecFamily::kLibav;
    config.libav =
        std::make_shared<LibavParameters>(LibavParameters{std::move(copy)});
  }
  return config;
}

absl::Status EncryptedError() {
  return absl::UnimplementedError(
      "the audio is encrypted; give a decrypted copy");
}

StreamTrack DescribeStream(const AVStream& stream, const Format& format) {
  const AVCodecParameters& codec = *stream.codecpar;
  StreamTrack described = {.track = {.config = CodecConfig()},
                           .framing = FramingOf(codec)};
  AudioTrack& track = described.track;
  track.id = stream.id > 0 ? stream.id : stream.index + 1;
  track.language = Language(stream);
  if (format.Has(Format::kStatesLength)) track.duration = StatedLength(stream);
  track.config = Metadata(stream, "enc_key_id").empty()
                     ? ConfigOf(codec, track.duration, described.notes)
                     : EncryptedError();
  // libavformat guesses at this stream type, and falls back on MP3.
  constexpr uint32_t kDtsStreamType = 0x82;
  if (format.name == "mpeg-ts" && codec.codec_tag == kDtsStreamType &&
      IsMpegAudio(codec.codec_id)) {
    track.config = absl::UnimplementedError(
        "FFmpeg does not find the frames of this DTS stream");
  }
  const uint32_t rate_hz = codec.codec_id == AV_CODEC_ID_OPUS
                               ? kOpusRateHz
                               : std::max(codec.sample_rate, 0);
  // That of Vorbis is its first packet, of which the decoder gives nothing.
  if (codec.initial_padding > 0 && rate_hz != 0 &&
      codec.codec_id != AV_CODEC_ID_VORBIS) {
    track.edits.push_back(
        {.start = {static_cast<uint64_t>(codec.initial_padding), rate_hz}});
  }
  return described;
}

}  // namespace loudmill::libav

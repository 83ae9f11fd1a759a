#include "codec/libav/write/parameters.h"

#include <bit>

#include "audio/status.h"
#include "codec/libav/log.h"
#include "codec/mpeg4/audio_specific_config.h"

namespace loudmill::libav {
namespace {

AVCodecID PcmCodec(const PcmEncoding& pcm) {
  const bool is_big = pcm.is_big_endian;
  if (pcm.is_float && pcm.container_bits == 32)
    return is_big ? AV_CODEC_ID_PCM_F32BE : AV_CODEC_ID_PCM_F32LE;
  switch (pcm.container_bits) {
    case 8:
      return pcm.is_unsigned ? AV_CODEC_ID_PCM_U8 : AV_CODEC_ID_PCM_S8;
    case 16:
      return is_big ? AV_CODEC_ID_PCM_S16BE : AV_CODEC_ID_PCM_S16LE;
    case 24:
      return is_big ? AV_CODEC_ID_PCM_S24BE : AV_CODEC_ID_PCM_S24LE;
    case 32:
      return is_big ? AV_CODEC_ID_PCM_S32BE : AV_CODEC_ID_PCM_S32LE;
    default:
      return is_big ? AV_CODEC_ID_PCM_F64BE : AV_CODEC_ID_PCM_F64LE;
  }
}

}  // namespace

AVChannelLayout ToLibavLayout(const ChannelLayout& layout) {
  const auto count = static_cast<int>(layout.size());
  const uint32_t mask = WaveMask(count <= 2 ? AssumedLayout(count) : layout);
  AVChannelLayout converted = {};
  converted.nb_channels = count;
  if (std::popcount(mask) == count)
    Av().av_channel_layout_from_mask(&converted, mask);
  return converted;
}

absl::StatusOr<Owned<AVCodecParameters>> ToParameters(
    const CodedStream& stream) {
  const CodecConfig& config = stream.config;
  Owned<AVCodecParameters> codec = NewCodecParameters();
  if (config.family == CodecFamily::kLibav) {
    RETURN_IF_ERROR(ToStatus(
        Av().avcodec_parameters_copy(codec.get(), config.libav->codec.get()),
        "describing the codec"));
    return codec;
  }
  codec->codec_type = AVMEDIA_TYPE_AUDIO;
  codec->sample_rate = static_cast<int>(config.sample_rate_hz);
  codec->ch_layout = ToLibavLayout(config.layout);
  codec->frame_size = static_cast<int>(stream.packet_frames);
  codec->initial_padding = static_cast<int>(stream.priming_frames);
  codec->bit_rate = stream.bits_per_second;
  if (config.family == CodecFamily::kPcm) {
    codec->codec_id = PcmCodec(config.pcm);
    codec->bits_per_coded_sample = config.pcm.container_bits;
    codec->block_align =
        codec->ch_layout.nb_channels * config.pcm.container_bits / 8;
    codec->bit_rate = int64_t{8} * codec->block_align * codec->sample_rate;
    return codec;
  }
  ASSIGN_OR_RETURN(const mpeg4::AudioSpecificConfig audio,
                   mpeg4::ParseAudioSpecificConfig(config.bytes));
  codec->codec_id = audio.object_type == mpeg4::ObjectType::kAls
                        ? AV_CODEC_ID_MP4ALS
                        : AV_CODEC_ID_AAC;
  SetExtradata(config.bytes, *codec);
  return codec;
}

}  // namespace loudmill::libav

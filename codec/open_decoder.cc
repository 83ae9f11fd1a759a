#include "codec/open_decoder.h"

#include "audio/status.h"
#include "codec/aac/decoder.h"
#include "codec/als/decoder.h"
#include "codec/bsac/decoder.h"
#include "codec/ep/decoder.h"
#include "codec/following_decoder.h"
#include "codec/libav/decoder.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/mpeg4/describe.h"
#include "codec/mpeg4/parametric_config.h"
#include "codec/parametric/decoder.h"
#include "codec/pcm/decoder.h"
#include "codec/usac/decoder.h"

namespace loudmill {
namespace {

using mpeg4::ObjectType;

absl::StatusOr<std::unique_ptr<Decoder>> OpenMpeg4Decoder(
    const CodecConfig& config, PacketSource& packets,
    const DecoderOptions& options) {
  ASSIGN_OR_RETURN(const mpeg4::AudioSpecificConfig audio,
                   mpeg4::ParseAudioSpecificConfig(config.bytes));
  RETURN_IF_ERROR(mpeg4::CheckImplemented(audio));
  if (audio.protection) {
    return ep::OpenDecoder(
        config, packets, [&](const CodecConfig& plain, PacketSource& classes) {
          return OpenMpeg4Decoder(plain, classes, options);
        });
  }
  if (mpeg4::IsParametric(audio.object_type))
    return parametric::OpenDecoder(config, packets);
  switch (audio.object_type) {
    case ObjectType::kAls:
      return als::OpenDecoder(config, packets, options);
    case ObjectType::kUsac:
      return usac::OpenDecoder(config, packets, options);
    case ObjectType::kErBsac:
      return bsac::OpenDecoder(config, packets, options);
    default:
      return aac::IsOurs(audio) ? aac::OpenDecoder(config, packets)
                                : libav::OpenAacDecoder(config, packets);
  }
}

ObjectType TypeOf(const CodecConfig& config) {
  const auto audio = mpeg4::ParseAudioSpecificConfig(config.bytes);
  return audio.ok() ? audio->object_type : ObjectType::kNull;
}

// USAC fades from one configuration into the next, which takes both, and ALS
// checks what it has decoded when one ends.
bool FollowsByItself(const CodecConfig& from, const CodecConfig& to) {
  if (from.family == CodecFamily::kLibav || to.family == CodecFamily::kLibav) {
    return from.family == to.family;
  }
  const ObjectType type = TypeOf(from);
  return type == TypeOf(to) &&
         (type == ObjectType::kUsac || type == ObjectType::kAls);
}

// The AAC decoder says this itself, as only its frames show SBR and PS.
std::vector<Property> NameKind(const CodecConfig& config,
                               const AudioFormat& format) {
  if (config.family != CodecFamily::kMpeg4) return {};
  const ObjectType type = TypeOf(config);
  if (type != ObjectType::kUsac && type != ObjectType::kAls &&
      type != ObjectType::kErBsac) {
    return {};
  }
  return mpeg4::DescribeKind(type, format.layout, format.sample_rate_hz);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(
    const CodecConfig& config, PacketSource& packets,
    const DecoderOptions& options) {
  if (config.family == CodecFamily::kPcm) {
    return pcm::OpenDecoder(config, packets);
  }
  // A broadcast may change from FFmpeg's codecs to ours and back.
  const auto open = [options](const CodecConfig& next, PacketSource& stretch) {
    return next.family == CodecFamily::kLibav
               ? libav::OpenDecoder(next, stretch)
               : OpenMpeg4Decoder(next, stretch, options);
  };
  return OpenFollowingDecoder(config, packets,
                              {open, FollowsByItself, NameKind});
}

UnpackerMaker UnpackersFor(const CodecConfig& config) {
  if (config.family == CodecFamily::kLibav) return libav::UnpackersFor(config);
  if (config.family != CodecFamily::kMpeg4) return {};
  const auto audio = mpeg4::ParseAudioSpecificConfig(config.bytes);
  if (!audio.ok()) return {};
  return audio->object_type == mpeg4::ObjectType::kUsac
             ? usac::UnpackersFor(config)
             : aac::UnpackersFor(*audio);
}

}  // namespace loudmill

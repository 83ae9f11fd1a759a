#include "codec/open_decoder.h"

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/als/decoder.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/pcm/decoder.h"
#include "codec/usac/decoder.h"

namespace loudmill {
namespace {

absl::StatusOr<std::unique_ptr<Decoder>> OpenMpeg4Decoder(
    const CodecConfig& config, PacketSource& packets,
    const DecoderOptions& options) {
  ASSIGN_OR_RETURN(const mpeg4::AudioSpecificConfig audio,
                   mpeg4::ParseAudioSpecificConfig(config.bytes));
  switch (audio.object_type) {
    case mpeg4::ObjectType::kAls:
      return als::OpenDecoder(config, packets, options);
    case mpeg4::ObjectType::kUsac:
      return usac::OpenDecoder(config, packets, options);
    default:
      return absl::UnimplementedError(absl::StrCat(
          mpeg4::DescribeObjectType(audio.object_type), " is not implemented"));
  }
}

}  // namespace

absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(
    const CodecConfig& config, PacketSource& packets,
    const DecoderOptions& options) {
  switch (config.family) {
    case CodecFamily::kPcm:
      return pcm::OpenDecoder(config, packets);
    case CodecFamily::kMpeg4:
      return OpenMpeg4Decoder(config, packets, options);
    case CodecFamily::kLibav:
      break;
  }
  return absl::UnimplementedError("FFmpeg's codecs are not implemented");
}

}  // namespace loudmill

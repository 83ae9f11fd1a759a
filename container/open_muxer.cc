#include "container/open_muxer.h"

#include <utility>

#include "audio/status.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "container/als/muxer.h"
#include "container/libav/write/muxer.h"
#include "container/mp4/cmaf_muxer.h"
#include "container/transport/loas_muxer.h"

namespace loudmill {
namespace {

bool IsUsac(const CodecConfig& config) {
  if (config.family != CodecFamily::kMpeg4) return false;
  const auto audio = mpeg4::ParseAudioSpecificConfig(config.bytes);
  return audio.ok() && audio->object_type == mpeg4::ObjectType::kUsac;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const MuxerOptions& options,
                                                 const CodedStream& stream,
                                                 ByteSink& sink) {
  // FFmpeg's LATM muxer cannot find the end of a USAC configuration.
  const bool is_own_loas =
      options.container == Container::kLoas && IsUsac(stream.config);
  if (options.container != Container::kAls &&
      options.container != Container::kCmaf && !is_own_loas) {
    return libav::OpenMuxer(options, stream, sink);
  }
  ASSIGN_OR_RETURN(auto losses, libav::LossesOfBareAudio(options.origin));
  if (is_own_loas)
    return transport::OpenLoasMuxer(stream, sink, std::move(losses));
  if (options.container == Container::kCmaf)
    return mp4::CmafMuxer::Open({.losses = std::move(losses)}, stream, sink);
  return als::OpenMuxer(stream, sink, std::move(losses));
}

absl::StatusOr<std::vector<std::string>> LossesOfBareAudio(
    const OriginFile& origin) {
  return libav::LossesOfBareAudio(origin);
}

}  // namespace loudmill

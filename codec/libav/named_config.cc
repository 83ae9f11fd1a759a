#include "codec/libav/named_config.h"

#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/libav/handles.h"

namespace loudmill::libav {

absl::StatusOr<CodecConfig> ConfigOfCodec(const std::string& name) {
  RETURN_IF_ERROR(LoadCodecs());
  const AVCodecDescriptor* found =
      Av().avcodec_descriptor_get_by_name(name.c_str());
  if (found == nullptr) {
    return absl::UnimplementedError(
        absl::StrCat("this FFmpeg has no codec '", name, "'"));
  }
  Owned<AVCodecParameters> codec = NewCodecParameters();
  codec->codec_type = AVMEDIA_TYPE_AUDIO;
  codec->codec_id = found->id;
  return CodecConfig{.family = CodecFamily::kLibav,
                     .libav = std::make_shared<LibavParameters>(
                         LibavParameters{std::move(codec)})};
}

}  // namespace loudmill::libav

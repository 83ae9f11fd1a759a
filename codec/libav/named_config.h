#ifndef CODEC_LIBAV_NAMED_CONFIG_H_
#define CODEC_LIBAV_NAMED_CONFIG_H_

#include <string>

#include "absl/status/statusor.h"
#include "codec/packet.h"

namespace loudmill::libav {

// For the codec that libavcodec calls `name`, if its frames say all there is.
absl::StatusOr<CodecConfig> ConfigOfCodec(const std::string& name);

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_NAMED_CONFIG_H_

#ifndef CONTAINER_LIBAV_CONFIG_CHANGES_H_
#define CONTAINER_LIBAV_CONFIG_CHANGES_H_

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "codec/libav/handles.h"
#include "codec/packet.h"

namespace loudmill::libav {

// libavformat tells of a stream's new configuration in side data, or not at
// all. This turns each into a Packet::new_config.
class ConfigChanges {
 public:
  // The arguments must outlive this.
  ConfigChanges(const AVStream& stream, ByteSource& source);

  // `packet` was made of `from`.
  absl::Status Mark(const AVPacket& from, Packet& packet);

 private:
  // Each updates `codec_`, and returns whether a new decoder is needed.
  bool TakeLayer();
  bool TakeHeader(const AVPacket& from);
  absl::StatusOr<bool> TakeFlvFormat(const AVPacket& from);

  const AVStream& stream_;
  ByteSource& source_;
  bool is_first_ = true;
  Owned<AVCodecParameters> codec_ = NewCodecParameters();
  CodecConfig config_;
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_CONFIG_CHANGES_H_

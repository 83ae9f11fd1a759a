#ifndef CONTAINER_LIBAV_CONFIG_CHANGES_H_
#define CONTAINER_LIBAV_CONFIG_CHANGES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "codec/libav/handles.h"
#include "codec/packet.h"

namespace loudmill::libav {

// libavformat tells of a stream's new configuration in side data, in packets of
// headers, or not at all. This turns each into a Packet::new_config.
class ConfigChanges {
 public:
  // `stream` must outlive this.
  ConfigChanges(const AVStream& stream, bool is_ogg);

  // `packet` was made of `from`. It loses its bytes if they are no audio.
  absl::Status Mark(const AVPacket& from, Packet& packet);

 private:
  // Each updates `codec_`, and returns whether a new decoder is needed.
  bool TakeLayer();
  bool TakeSideData(const AVPacket& from);
  bool TakeOggLink(Packet& packet);

  const AVStream& stream_;
  bool is_ogg_;
  bool is_first_ = true;
  Owned<AVCodecParameters> codec_ = NewCodecParameters();
  std::vector<uint8_t> stream_header_;  // As last seen in `stream_`.
  CodecConfig config_;
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_CONFIG_CHANGES_H_

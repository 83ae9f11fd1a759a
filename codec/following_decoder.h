#ifndef CODEC_FOLLOWING_DECODER_H_
#define CODEC_FOLLOWING_DECODER_H_

#include <functional>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "codec/decoder.h"
#include "codec/packet.h"

namespace loudmill {

struct DecoderMaker {
  std::function<absl::StatusOr<std::unique_ptr<Decoder>>(const CodecConfig&,
                                                         PacketSource&)>
      open;
  // Whether the decoder of one configuration follows a change to the other by
  // itself.
  std::function<bool(const CodecConfig& from, const CodecConfig& to)> follows;
  // Properties that go ahead of the first decoder's own.
  std::function<std::vector<Property>(const CodecConfig&, const AudioFormat&)>
      heading;
};

// Follows Packet::new_config by draining one decoder and opening another, so no
// state is stale and the codec itself may change. If the first packet has a
// configuration, `config` is not used.
absl::StatusOr<std::unique_ptr<Decoder>> OpenFollowingDecoder(
    const CodecConfig& config, PacketSource& packets, DecoderMaker maker);

}  // namespace loudmill

#endif  // CODEC_FOLLOWING_DECODER_H_

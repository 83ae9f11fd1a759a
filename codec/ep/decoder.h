// The error protection tool, ahead of a decoder.

#ifndef CODEC_EP_DECODER_H_
#define CODEC_EP_DECODER_H_

#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "codec/decoder.h"
#include "codec/packet.h"

namespace loudmill::ep {

using OpenPlain = std::function<absl::StatusOr<std::unique_ptr<Decoder>>(
    const CodecConfig&, PacketSource&)>;

// For streams with epConfig 2 or 3. The decoder that `open` makes is given the
// same streams as they would be with epConfig 0 or 1. A frame with errors left
// in it reaches that decoder as a damaged packet of one byte. It does not
// follow Packet::new_config.
absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(const CodecConfig& config,
                                                     PacketSource& packets,
                                                     const OpenPlain& open);

}  // namespace loudmill::ep

#endif  // CODEC_EP_DECODER_H_

#ifndef CODEC_OPEN_DECODER_H_
#define CODEC_OPEN_DECODER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "codec/decoder.h"
#include "codec/packet.h"
#include "codec/unpacker.h"

namespace loudmill {

// The decoder that `config` calls for, or UNIMPLEMENTED naming the codec.
// `packets` and what `options` points to must outlive it.
absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(
    const CodecConfig& config, PacketSource& packets,
    const DecoderOptions& options = {});

// For the packets of that decoder.
UnpackerMaker UnpackersFor(const CodecConfig& config);

}  // namespace loudmill

#endif  // CODEC_OPEN_DECODER_H_

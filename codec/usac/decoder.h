// USAC, also sold as xHE-AAC (ISO/IEC 23003-3).

#ifndef CODEC_USAC_DECODER_H_
#define CODEC_USAC_DECODER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "codec/decoder.h"
#include "codec/packet.h"
#include "codec/unpacker.h"

namespace loudmill::usac {

// `config.bytes` is an AudioSpecificConfig of object type 42. Each access unit
// gives one block. `packets` and what `options` points to must outlive the
// decoder.
absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(
    const CodecConfig& config, PacketSource& packets,
    const DecoderOptions& options = {});

UnpackerMaker UnpackersFor(const CodecConfig& config);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_DECODER_H_

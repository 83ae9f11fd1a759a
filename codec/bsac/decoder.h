// ER BSAC, bit-sliced arithmetic coding (ISO/IEC 14496-3, object type 22).

#ifndef CODEC_BSAC_DECODER_H_
#define CODEC_BSAC_DECODER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "codec/decoder.h"
#include "codec/packet.h"

namespace loudmill::bsac {

// `config.bytes` is an AudioSpecificConfig. Each access unit gives one block.
// Only frames tell of SBR and of the multichannel extension, so the format may
// change at any of them. `packets` must outlive the decoder.
absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(
    const CodecConfig& config, PacketSource& packets,
    const DecoderOptions& options = {});

}  // namespace loudmill::bsac

#endif  // CODEC_BSAC_DECODER_H_

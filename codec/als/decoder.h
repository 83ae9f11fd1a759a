// MPEG-4 Audio Lossless Coding: ISO/IEC 14496-3, subpart 11.

#ifndef CODEC_ALS_DECODER_H_
#define CODEC_ALS_DECODER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "codec/decoder.h"
#include "codec/packet.h"

namespace loudmill::als {

// `config.bytes` is an AudioSpecificConfig. Blocks come in the channel order of
// the original file. If the stream fails its CRC, DATA_LOSS takes the place of
// the last block. `packets` and what `options` points to must outlive it.
//
// After a seek, `options.first_frame` is the start of a random-access unit. The
// CRC covers the whole stream, so it then goes unchecked, and a warning says
// so.
absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(
    const CodecConfig& config, PacketSource& packets,
    const DecoderOptions& options = {});

}  // namespace loudmill::als

#endif  // CODEC_ALS_DECODER_H_

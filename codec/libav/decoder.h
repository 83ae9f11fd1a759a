#ifndef CODEC_LIBAV_DECODER_H_
#define CODEC_LIBAV_DECODER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "codec/decoder.h"
#include "codec/packet.h"
#include "codec/unpacker.h"

namespace loudmill::libav {

// For CodecFamily::kLibav. No DRC or normalisation is applied. The bytes of a
// Packet::new_config, if it has any, are a new header of the codec.
absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(const CodecConfig& config,
                                                     PacketSource& packets);

UnpackerMaker UnpackersFor(const CodecConfig& config);

// For an AudioSpecificConfig of the AAC family. It does not follow
// Packet::new_config.
absl::StatusOr<std::unique_ptr<Decoder>> OpenAacDecoder(
    const CodecConfig& config, PacketSource& packets);

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_DECODER_H_

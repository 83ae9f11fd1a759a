#ifndef CODEC_PCM_DECODER_H_
#define CODEC_PCM_DECODER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "codec/decoder.h"
#include "codec/packet.h"

namespace loudmill::pcm {

// Decodes `config.pcm` at the rate and layout that the container states.
absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(const CodecConfig& config,
                                                     PacketSource& packets);

}  // namespace loudmill::pcm

#endif  // CODEC_PCM_DECODER_H_

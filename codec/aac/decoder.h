// AAC-LC, HE-AAC v1 and v2, ER AAC-LC, AAC-LD and AAC Scalable (ISO/IEC
// 14496-3, subpart 4).

#ifndef CODEC_AAC_DECODER_H_
#define CODEC_AAC_DECODER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "codec/decoder.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/packet.h"
#include "codec/unpacker.h"

namespace loudmill::aac {

// Whether a stream of the AAC family is for this decoder rather than FFmpeg's.
// That one keeps Main, LTP and ELD, and what plain AAC-LC it knows better:
// coupling, layouts beyond 5.1, and SBR that is to stay at the core's rate.
bool IsOurs(const mpeg4::AudioSpecificConfig& config);

// `config.bytes` is an AudioSpecificConfig that IsOurs(), with epConfig 0 or 1.
// It does not follow Packet::new_config. `packets` must outlive the decoder.
absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(const CodecConfig& config,
                                                     PacketSource& packets);

// Empty for anything but our AAC-LC, with or without SBR.
UnpackerMaker UnpackersFor(const mpeg4::AudioSpecificConfig& config);

}  // namespace loudmill::aac

#endif  // CODEC_AAC_DECODER_H_

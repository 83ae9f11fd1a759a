// HVXC, ER HVXC, ER HILN and ER Parametric (ISO/IEC 14496-3, subparts 2 and 7).

#ifndef CODEC_PARAMETRIC_DECODER_H_
#define CODEC_PARAMETRIC_DECODER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "codec/decoder.h"
#include "codec/packet.h"

namespace loudmill::parametric {

// `config.bytes` is an AudioSpecificConfig of one of these, with epConfig 0 or
// 1. It does not follow Packet::new_config. `packets` must outlive the decoder.
absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(const CodecConfig& config,
                                                     PacketSource& packets);

}  // namespace loudmill::parametric

#endif  // CODEC_PARAMETRIC_DECODER_H_

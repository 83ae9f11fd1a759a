// ep_frame(): from a protected frame to its classes (ISO/IEC 14496-3, 1.8).

#ifndef CODEC_EP_FRAME_H_
#define CODEC_EP_FRAME_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "codec/ep/bits.h"
#include "codec/mpeg4/protection_config.h"

namespace loudmill::ep {

// The classes of one frame of the codec, in the configuration's order. One that
// was left out is empty.
using Classes = std::vector<Bits>;

// Gives `config.frame_count` frames, or DATA_LOSS if an error could not be
// corrected. Adds the errors that were corrected to `corrected_bits`.
absl::StatusOr<std::vector<Classes>> DecodeFrame(
    const mpeg4::ProtectionConfig& config, std::span<const uint8_t> bytes,
    uint64_t& corrected_bits);

}  // namespace loudmill::ep

#endif  // CODEC_EP_FRAME_H_

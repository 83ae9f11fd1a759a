// A USAC encoder (ISO/IEC 23003-3): the frequency-domain core, with SBR at low
// rates. docs/encoder.md describes its streams.

#ifndef CODEC_USAC_ENCODER_ENCODER_H_
#define CODEC_USAC_ENCODER_ENCODER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "codec/encoder.h"

namespace loudmill::usac {

// The stream has no priming, since its first frame is an immediate playout
// frame. So is every frame that starts on a multiple of PlayoutPeriodFrames().
absl::StatusOr<std::unique_ptr<Encoder>> OpenEncoder(
    const EncoderOptions& options, BlockSource& blocks);

// About two seconds, and the same at every bit rate.
uint32_t PlayoutPeriodFrames(uint32_t sample_rate_hz);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_ENCODER_ENCODER_H_

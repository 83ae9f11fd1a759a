#ifndef CODEC_OPEN_ENCODER_H_
#define CODEC_OPEN_ENCODER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "codec/encoder.h"

namespace loudmill {

// The encoder that `options` call for, or UNIMPLEMENTED naming the codec.
// FAILED_PRECONDITION if it cannot take the rate, the layout or the bit rate.
// `blocks` must outlive it.
absl::StatusOr<std::unique_ptr<Encoder>> OpenEncoder(
    const EncoderOptions& options, BlockSource& blocks);

}  // namespace loudmill

#endif  // CODEC_OPEN_ENCODER_H_

#ifndef CODEC_LIBAV_WRITE_ENCODER_H_
#define CODEC_LIBAV_WRITE_ENCODER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "codec/encoder.h"

namespace loudmill::libav {

// One of libavcodec's, as loudmill::OpenEncoder() describes it.
absl::StatusOr<std::unique_ptr<Encoder>> OpenEncoder(
    const EncoderOptions& options, BlockSource& blocks);

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_WRITE_ENCODER_H_

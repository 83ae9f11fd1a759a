// An ALS encoder: adaptive order, block switching, joint stereo, random access
// and a CRC, with Rice codes. It uses nothing that FFmpeg cannot decode.

#ifndef CODEC_ALS_ENCODER_ENCODER_H_
#define CODEC_ALS_ENCODER_ENCODER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "codec/encoder.h"

namespace loudmill::als {

// Reads the blocks' integers, so the format must have `integer_bits`. Channels
// are stored in WAVE order, behind a WAVE header that keeps their positions.
// Each packet is a random-access unit of about half a second.
//
// FFmpeg and the reference software read a few lengths of last block
// differently; `expected_frames` lets the encoder steer clear of them.
absl::StatusOr<std::unique_ptr<Encoder>> OpenEncoder(
    const EncoderOptions& options, BlockSource& blocks);

}  // namespace loudmill::als

#endif  // CODEC_ALS_ENCODER_ENCODER_H_

#ifndef CODEC_PCM_ENCODER_H_
#define CODEC_PCM_ENCODER_H_

#include <memory>

#include "audio/block.h"
#include "codec/encoder.h"

namespace loudmill::pcm {

// Little-endian samples in the ExactFormat() of the source.
std::unique_ptr<Encoder> OpenEncoder(const EncoderOptions& options,
                                     BlockSource& blocks);

}  // namespace loudmill::pcm

#endif  // CODEC_PCM_ENCODER_H_

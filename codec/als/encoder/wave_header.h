#ifndef CODEC_ALS_ENCODER_WAVE_HEADER_H_
#define CODEC_ALS_ENCODER_WAVE_HEADER_H_

#include <cstdint>
#include <vector>

#include "audio/block.h"
#include "codec/als/config.h"

namespace loudmill::als {

// The header of the WAVE file that a stream made from `format` restores to. Its
// size does not depend on the length; sizes past 4 GiB are written as unknown.
std::vector<uint8_t> WaveHeader(const Config& config,
                                const AudioFormat& format);

}  // namespace loudmill::als

#endif  // CODEC_ALS_ENCODER_WAVE_HEADER_H_

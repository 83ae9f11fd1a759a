// Mixing channels by a matrix.

#ifndef CODEC_DOWNMIX_H_
#define CODEC_DOWNMIX_H_

#include <cstddef>
#include <vector>

#include "audio/block.h"
#include "audio/metadata.h"

namespace loudmill {

// Linear gains: for each output channel, a row of the input channels.
using MixMatrix = std::vector<float>;

// To one or two channels by ITU-R BS.775: centre and surrounds enter the front
// pair 3 dB down, and the LFE is left out. An unknown position counts as
// centre.
MixMatrix Bs775Matrix(const ChannelLayout& layout, size_t target_channels);

// The same, but with the centre, the surrounds and the LFE at a stream's
// levels: Lo/Ro of ATSC A/52, 7.8.
MixMatrix LoRoMatrix(const ChannelLayout& layout, size_t target_channels,
                     const MixLevels& levels);

// Writes as many channels of `out` as `matrix` has rows.
void Mix(const MixMatrix& matrix, const AudioBlock& in, BlockBuffer& out);

}  // namespace loudmill

#endif  // CODEC_DOWNMIX_H_

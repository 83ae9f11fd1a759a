#ifndef CODEC_DRC_DOWNMIX_H_
#define CODEC_DRC_DOWNMIX_H_

#include <cstddef>
#include <vector>

#include "audio/block.h"
#include "codec/drc/config.h"

namespace loudmill::drc {

// Linear gains: for each output channel, a row of the input channels.
using MixMatrix = std::vector<float>;

// The coefficients that a stream codes for `layout`; empty if it codes none.
MixMatrix CodedMatrix(const Downmix& downmix, const ChannelLayout& layout);

// To one or two channels by ITU-R BS.775: centre and surrounds enter the front
// pair 3 dB down, and the LFE is left out. An unknown position counts as
// centre.
MixMatrix Bs775Matrix(const ChannelLayout& layout, size_t target_channels);

// Writes as many channels of `out` as `matrix` has rows.
void Mix(const MixMatrix& matrix, const AudioBlock& in, BlockBuffer& out);

}  // namespace loudmill::drc

#endif  // CODEC_DRC_DOWNMIX_H_

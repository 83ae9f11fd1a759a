#ifndef CODEC_DRC_CODED_DOWNMIX_H_
#define CODEC_DRC_CODED_DOWNMIX_H_

#include "audio/channel_layout.h"
#include "codec/downmix.h"
#include "codec/drc/config.h"

namespace loudmill::drc {

// The coefficients that a stream codes for `layout`; empty if it codes none.
MixMatrix CodedMatrix(const Downmix& downmix, const ChannelLayout& layout);

}  // namespace loudmill::drc

#endif  // CODEC_DRC_CODED_DOWNMIX_H_

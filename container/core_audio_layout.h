#ifndef CONTAINER_CORE_AUDIO_LAYOUT_H_
#define CONTAINER_CORE_AUDIO_LAYOUT_H_

#include <cstdint>
#include <span>

#include "audio/channel_layout.h"

namespace loudmill {

// Core Audio's AudioChannelLayout, the 'chan' of CAF, AIFF and QuickTime, in
// the order of the samples. libavformat keeps only the set of positions, which
// puts the LFE of film order in the wrong place. Empty for a layout that is in
// WAVE order anyway, or is unknown.
ChannelLayout ParseCoreAudioLayout(std::span<const uint8_t> bytes);

}  // namespace loudmill

#endif  // CONTAINER_CORE_AUDIO_LAYOUT_H_

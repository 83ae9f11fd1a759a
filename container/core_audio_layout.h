// Core Audio's AudioChannelLayout, the 'chan' of CAF, AIFF and QuickTime.

#ifndef CONTAINER_CORE_AUDIO_LAYOUT_H_
#define CONTAINER_CORE_AUDIO_LAYOUT_H_

#include <cstdint>
#include <span>
#include <vector>

#include "audio/channel_layout.h"

namespace loudmill {

// In the order of the samples. libavformat keeps only the set of positions,
// which puts the LFE of film order in the wrong place. Empty if it names no
// loudspeaker.
ChannelLayout ParseCoreAudioLayout(std::span<const uint8_t> bytes);

// For samples in the order of `layout`: a tag if one fits, else a label for
// each channel.
std::vector<uint8_t> MakeCoreAudioLayout(const ChannelLayout& layout);

}  // namespace loudmill

#endif  // CONTAINER_CORE_AUDIO_LAYOUT_H_

// Which loudspeaker each element of a frame is for.

#ifndef CODEC_AAC_SPEAKERS_H_
#define CODEC_AAC_SPEAKERS_H_

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "audio/channel_layout.h"
#include "codec/aac/element.h"
#include "codec/mpeg4/audio_specific_config.h"

namespace loudmill::aac {

// The place of one element. Its channels follow those of the slots before it.
struct Slot {
  ElementType type;
  std::optional<int> tag = {};  // If a program config element names it.
};

struct Speakers {
  ChannelLayout layout;
  std::vector<Slot> slots;
};

// As many as 22.2 has.
inline constexpr size_t kMaxElements = 16;

// Absent for a reserved channel configuration, and for a program config element
// that has coupling or is not one of mono to 5.1.
std::optional<Speakers> StatedSpeakers(
    const mpeg4::AudioSpecificConfig& config);

// The element of each slot; null for an LFE that the frame lacks.
using Placement = std::array<const Element*, kMaxElements>;

// Absent if the frame has other elements than `speakers` calls for.
std::optional<Placement> Place(std::span<const Element> elements,
                               const Speakers& speakers);

// Speakers that Place() accepts, for a frame that belies its configuration.
// Streams are known to change between mono, stereo and 5.1 without a word.
std::optional<Speakers> SpeakersOf(std::span<const Element> elements);

}  // namespace loudmill::aac

#endif  // CODEC_AAC_SPEAKERS_H_

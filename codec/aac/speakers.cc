#include "codec/aac/speakers.h"

#include <algorithm>
#include <cstdint>

namespace loudmill::aac {
namespace {

constexpr uint32_t kFivePointOne = 6;

std::optional<Speakers> DefinedSpeakers(uint32_t configuration) {
  const std::optional<ChannelLayout> layout = DefinedLayout(configuration);
  if (!layout || (configuration >= 8 && configuration <= 10))
    return std::nullopt;
  Speakers speakers = {*layout, {}};
  for (size_t i = 0; i < layout->size(); ++i) {
    if (IsLfe((*layout)[i])) {
      speakers.slots.push_back({ElementType::kLfe});
    } else if (ChannelDirection((*layout)[i]).azimuth_degrees % 180 == 0) {
      speakers.slots.push_back({ElementType::kSingle});
    } else {
      speakers.slots.push_back({ElementType::kPair});
      ++i;
    }
  }
  return speakers;
}

std::optional<Speakers> ProgramSpeakers(const mpeg4::ProgramConfig& program) {
  // Up to 5.1, a configuration's number is its number of channels.
  const int count = program.full_band_channels() + program.lfe_channels;
  // Two single channels at the front are two programmes.
  if (count == 2 && program.front_channels == 2 &&
      program.elements.size() == 2 && !program.has_coupling) {
    return Speakers{{Channel::kC, Channel::kC},
                    {{ElementType::kSingle, program.elements[0].tag},
                     {ElementType::kSingle, program.elements[1].tag}}};
  }
  if (count > int{kFivePointOne} || program.has_coupling ||
      program.front_channels != std::min(count, 3) ||
      program.lfe_channels != (count == kFivePointOne ? 1 : 0) ||
      program.side_channels == 1) {
    return std::nullopt;
  }
  std::optional<Speakers> speakers = DefinedSpeakers(count);
  if (!speakers ||
      speakers->slots.size() != program.elements.size() + program.lfe_channels)
    return std::nullopt;
  for (size_t i = 0; i < program.elements.size(); ++i) {
    Slot& slot = speakers->slots[i];
    if (program.elements[i].is_pair != (slot.type == ElementType::kPair))
      return std::nullopt;
    slot.tag = program.elements[i].tag;
  }
  return speakers;
}

}  // namespace

std::optional<Speakers> StatedSpeakers(
    const mpeg4::AudioSpecificConfig& config) {
  if (config.general && config.general->program)
    return ProgramSpeakers(*config.general->program);
  return DefinedSpeakers(config.channel_configuration);
}

std::optional<Placement> Place(std::span<const Element> elements,
                               const Speakers& speakers) {
  Placement placement = {};
  const auto put = [&](const Element& element, const auto& fits) {
    for (size_t i = 0; i < speakers.slots.size(); ++i) {
      if (placement[i] != nullptr || !fits(speakers.slots[i])) continue;
      placement[i] = &element;
      return true;
    }
    return false;
  };
  // By tag, or else by order. Some encoders write the LFE as a single channel.
  for (const Element& element : elements) {
    const ElementType type = element.type;
    if (!put(element,
             [&](const Slot& slot) {
               return slot.type == type && slot.tag == element.tag;
             }) &&
        !put(element, [&](const Slot& slot) { return slot.type == type; }) &&
        !put(element, [&](const Slot& slot) {
          return type != ElementType::kPair && slot.type != ElementType::kPair;
        })) {
      return std::nullopt;
    }
  }
  for (size_t i = 0; i < speakers.slots.size(); ++i) {
    if (placement[i] == nullptr && speakers.slots[i].type != ElementType::kLfe)
      return std::nullopt;
  }
  return placement;
}

std::optional<Speakers> SpeakersOf(std::span<const Element> elements) {
  for (uint32_t configuration = 1; configuration <= kFivePointOne;
       ++configuration) {
    std::optional<Speakers> speakers = DefinedSpeakers(configuration);
    if (speakers && Place(elements, *speakers)) return speakers;
  }
  Speakers two_singles = {{Channel::kL, Channel::kR},
                          {{ElementType::kSingle}, {ElementType::kSingle}}};
  if (Place(elements, two_singles)) return two_singles;
  return std::nullopt;
}

}  // namespace loudmill::aac

#include "container/core_audio_layout.h"

#include <array>

#include "audio/bit_reader.h"

namespace loudmill {
namespace {

using enum Channel;

constexpr uint32_t kUseDescriptions = 0;
constexpr size_t kDescriptionBits = 160;

// The upper half of an AudioChannelLayoutTag.
ChannelLayout TaggedLayout(uint32_t number) {
  switch (number) {
    case 114:  // MPEG_3_0_B
      return {kC, kL, kR};
    case 116:  // MPEG_4_0_B
      return {kC, kL, kR, kCs};
    case 118:  // MPEG_5_0_B
      return {kL, kR, kLs, kRs, kC};
    case 119:  // MPEG_5_0_C
      return {kL, kC, kR, kLs, kRs};
    case 120:  // MPEG_5_0_D
      return {kC, kL, kR, kLs, kRs};
    case 122:  // MPEG_5_1_B
      return {kL, kR, kLs, kRs, kC, kLfe};
    case 123:  // MPEG_5_1_C
      return {kL, kC, kR, kLs, kRs, kLfe};
    case 124:  // MPEG_5_1_D
      return {kC, kL, kR, kLs, kRs, kLfe};
    case 127:  // MPEG_7_1_B
      return {kC, kLc, kRc, kL, kR, kLs, kRs, kLfe};
    case 129:  // Emagic_Default_7_1
      return {kL, kR, kLs, kRs, kC, kLfe, kLc, kRc};
    default:
      return {};
  }
}

// An AudioChannelLabel. "Surround direct" is Apple's name for the sides.
Channel Labelled(uint32_t label) {
  constexpr std::array kFrom1 = {kL,  kR,  kC,  kLfe, kLs,  kRs,
                                 kLc, kRc, kCs, kLss, kRss, kTs,
                                 kLv, kCv, kRv, kLvr, kCvr, kRvr};
  constexpr std::array kFrom33 = {kLsr, kRsr, kLw, kRw, kLfe2, kL, kR};
  if (label - 1 < kFrom1.size()) return kFrom1[label - 1];
  return label - 33 < kFrom33.size() ? kFrom33[label - 33] : kUnknown;
}

}  // namespace

ChannelLayout ParseCoreAudioLayout(std::span<const uint8_t> bytes) {
  BitReader bits(bytes);
  const uint32_t tag = bits.Read(32);
  if (tag != kUseDescriptions) return TaggedLayout(tag >> 16);
  bits.Skip(32);  // mChannelBitmap
  const uint32_t count = bits.Read(32);
  if (count > bits.bits_left() / kDescriptionBits) return {};
  ChannelLayout layout;
  for (uint32_t i = 0; i < count; ++i, bits.Skip(kDescriptionBits)) {
    layout.push_back(Labelled(bits.Peek(32)));
    if (layout.back() == kUnknown) return {};
  }
  return layout;
}

}  // namespace loudmill

#include "container/core_audio_layout.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "absl/strings/str_split.h"
#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "audio/stated_layout.h"

namespace loudmill {
namespace {

using enum Channel;

constexpr uint32_t kUseDescriptions = 0;
constexpr uint32_t kUseBitmap = 1 << 16;
constexpr size_t kDescriptionBits = 160;
constexpr uint32_t kUnknownLabel = 0xffffffff;
constexpr uint32_t kUseCoordinates = 100;
constexpr uint32_t kSphericalCoordinates = 2;

// By the upper half of an AudioChannelLayoutTag. The first that fits is
// written.
// clang-format off
constexpr std::pair<uint32_t, absl::string_view> kTags[] = {
    {100, "C"},  // Mono
    {101, "L R"},  // Stereo
    {102, "L R"},  // StereoHeadphones
    {103, "L R"},  // MatrixStereo
    {105, "L R"},  // XY
    {106, "L R"},  // Binaural
    {108, "L R Ls Rs"},  // Quadraphonic
    {113, "L R C"},  // MPEG_3_0_A
    {114, "C L R"},  // MPEG_3_0_B
    {115, "L R C Cs"},  // MPEG_4_0_A
    {116, "C L R Cs"},  // MPEG_4_0_B
    {117, "L R C Ls Rs"},  // MPEG_5_0_A
    {118, "L R Ls Rs C"},  // MPEG_5_0_B
    {119, "L C R Ls Rs"},  // MPEG_5_0_C
    {120, "C L R Ls Rs"},  // MPEG_5_0_D
    {121, "L R C LFE Ls Rs"},  // MPEG_5_1_A
    {122, "L R Ls Rs C LFE"},  // MPEG_5_1_B
    {123, "L C R Ls Rs LFE"},  // MPEG_5_1_C
    {124, "C L R Ls Rs LFE"},  // MPEG_5_1_D
    {125, "L R C LFE Ls Rs Cs"},  // MPEG_6_1_A
    {126, "L R C LFE Ls Rs Lc Rc"},  // MPEG_7_1_A
    {127, "C Lc Rc L R Ls Rs LFE"},  // MPEG_7_1_B
    {128, "L R C LFE Ls Rs Lsr Rsr"},  // MPEG_7_1_C
    {129, "L R Ls Rs C LFE Lc Rc"},  // Emagic_Default_7_1
    {130, "L R C LFE Ls Rs L R"},  // SMPTE_DTV
    {109, "L R Ls Rs C"},  // Pentagonal
    {110, "L R Ls Rs C Cs"},  // Hexagonal
    {111, "L R Lsr Rsr C Cs Ls Rs"},  // Octagonal
    {112, "L R Ls Rs Lv Rv Lvr Rvr"},  // Cube
    {131, "L R Cs"},  // ITU_2_1
    {132, "L R Ls Rs"},  // ITU_2_2
    {133, "L R LFE"},  // DVD_4
    {134, "L R LFE Cs"},  // DVD_5
    {135, "L R LFE Ls Rs"},  // DVD_6
    {136, "L R C LFE"},  // DVD_10
    {137, "L R C LFE Cs"},  // DVD_11
    {138, "L R Ls Rs LFE"},  // DVD_18
    {139, "L R Ls Rs C Cs"},  // AudioUnit_6_0
    {140, "L R Ls Rs C Lsr Rsr"},  // AudioUnit_7_0
    {141, "C L R Ls Rs Cs"},  // AAC_6_0
    {142, "C L R Ls Rs Cs LFE"},  // AAC_6_1
    {143, "C L R Ls Rs Lsr Rsr"},  // AAC_7_0
    {144, "C L R Ls Rs Lsr Rsr Cs"},  // AAC_Octagonal
    {145, "L R C Cv Lss Rss Ls Rs Lv Rv Lw Rw ? Cs LFE LFE2"},  // TMH_10_2_std
    {148, "L R Ls Rs C Lc Rc"},  // AudioUnit_7_0_Front
    {149, "C LFE"},  // AC3_1_0_1
    {150, "L C R"},  // AC3_3_0
    {151, "L C R Cs"},  // AC3_3_1
    {152, "L C R LFE"},  // AC3_3_0_1
    {153, "L R Cs LFE"},  // AC3_2_1_1
    {154, "L C R Cs LFE"},  // AC3_3_1_1
    {155, "L C R Ls Rs Cs"},  // EAC_6_0_A
    {156, "L C R Ls Rs Lsr Rsr"},  // EAC_7_0_A
    {157, "L C R Ls Rs LFE Cs"},  // EAC3_6_1_A
    {158, "L C R Ls Rs LFE Ts"},  // EAC3_6_1_B
    {159, "L C R Ls Rs LFE Cv"},  // EAC3_6_1_C
    {160, "L C R Ls Rs LFE Lsr Rsr"},  // EAC3_7_1_A
    {161, "L C R Ls Rs LFE Lc Rc"},  // EAC3_7_1_B
    {162, "L C R Ls Rs LFE Lsd Rsd"},  // EAC3_7_1_C
    {163, "L C R Ls Rs LFE Lw Rw"},  // EAC3_7_1_D
    {164, "L C R Ls Rs LFE Lv Rv"},  // EAC3_7_1_E
    {165, "L C R Ls Rs LFE Cs Ts"},  // EAC3_7_1_F
    {166, "L C R Ls Rs LFE Cs Cv"},  // EAC3_7_1_G
    {167, "L C R Ls Rs LFE Ts Cv"},  // EAC3_7_1_H
    {168, "C L R LFE"},  // DTS_3_1
    {169, "C L R Cs LFE"},  // DTS_4_1
    {170, "Lc Rc L R Ls Rs"},  // DTS_6_0_A
    {171, "C L R Ls Rs Ts"},  // DTS_6_0_B
    {172, "C Cs L R Ls Rs"},  // DTS_6_0_C
    {173, "Lc Rc L R Ls Rs LFE"},  // DTS_6_1_A
    {174, "C L R Ls Rs Ts LFE"},  // DTS_6_1_B
    {175, "C Cs L R Ls Rs LFE"},  // DTS_6_1_C
    {176, "Lc C Rc L R Ls Rs"},  // DTS_7_0
    {177, "Lc C Rc L R Ls Rs LFE"},  // DTS_7_1
    {178, "Lc Rc L R Ls Rs Lsr Rsr"},  // DTS_8_0_A
    {179, "Lc C Rc L R Ls Cs Rs"},  // DTS_8_0_B
    {180, "Lc Rc L R Ls Rs Lsr Rsr LFE"},  // DTS_8_1_A
    {181, "Lc C Rc L R Ls Cs Rs LFE"},  // DTS_8_1_B
    {182, "C L R Ls Rs LFE Cs"},  // DTS_6_1_D
    {183, "C L R Ls Rs Lsr Rsr LFE"},  // AAC_7_1_B
    {184, "C L R Ls Rs LFE Lv Rv"},  // AAC_7_1_C
    {185, "L R Ls Rs"},  // WAVE_4_0_B
    {186, "L R C Ls Rs"},  // WAVE_5_0_B
    {187, "L R C LFE Ls Rs"},  // WAVE_5_1_B
    {188, "L R C LFE Cs Ls Rs"},  // WAVE_6_1
    {189, "L R C LFE Lsr Rsr Ls Rs"},  // WAVE_7_1
    {192, "L R C LFE Ls Rs Lsr Rsr Lv Rv Lvr Rvr"},  // Atmos_7_1_4
    // Atmos_9_1_6
    {193, "L R C LFE Ls Rs Lsr Rsr Lw Rw Lv Rv Lvss Rvss Lvr Rvr"},
    {194, "L R C LFE Ls Rs Lvss Rvss"},  // Atmos_5_1_2
    {195, "L R C LFE Ls Rs Lv Rv Lvr Rvr"},  // Atmos_5_1_4
    {196, "L R C LFE Ls Rs Lsr Rsr Lvss Rvss"},  // Atmos_7_1_2
    {197, "L R Cs C"},  // Logic_4_0_C
    {198, "L R Ls Rs Cs C"},  // Logic_6_0_B
    {199, "L R Ls Rs Cs C LFE"},  // Logic_6_1_B
    {200, "L C R Ls Cs Rs LFE"},  // Logic_6_1_D
    {201, "L R Ls Rs Lsr Rsr C LFE"},  // Logic_7_1_B
    {202, "L R Lsr Rsr Ls Rs C LFE Lv Rv Lvr Rvr"},  // Logic_Atmos_7_1_4_B
    // Logic_Atmos_7_1_6
    {203, "L R Lsr Rsr Ls Rs C LFE Lv Rv Lvss Rvss Lvr Rvr"},
    // CICP_13
    {204, "Lw Rw C LFE Lsr Rsr L R Cs LFE2 Lss Rss Lv Rv Cv Ts Lvr Rvr Lvss Rvss Cvr Cb Lb Rb"},
    {205, "L R C LFE Ls Rs Lv Rv"},  // CICP_14
    {206, "L R C LFE Lsr Rsr LFE2 Lss Rss Lv Rv Cvr"},  // CICP_15
    {207, "L R C LFE Ls Rs Lv Rv Lvs Rvs"},  // CICP_16
    {208, "L R C LFE Ls Rs Lv Rv Cv Lvs Rvs Ts"},  // CICP_17
    {209, "L R C LFE Ls Rs Lsr Rsr Lv Rv Cv Lvs Rvs Ts"},  // CICP_18
    {210, "L R C LFE Lsr Rsr Ls Rs Lv Rv Lvr Rvr"},  // CICP_19
    {211, "L R C LFE Lsr Rsr Ls Rs Lv Rv Lvr Rvr Lc Rc"},  // CICP_20
    {212, "L C R Ls Rs"},  // Ogg_5_0
    {213, "L C R Ls Rs LFE"},  // Ogg_5_1
    {214, "L C R Ls Rs Cs LFE"},  // Ogg_6_1
    {215, "L C R Ls Rs Lsr Rsr LFE"},  // Ogg_7_1
    {216, "L R Ls Rs C"},  // MPEG_5_0_E
    {217, "L R Ls Rs C LFE"},  // MPEG_5_1_E
    {218, "L R Ls Rs C Cs LFE"},  // MPEG_6_1_B
    {219, "L R Lsr Rsr Ls Rs C LFE"},  // MPEG_7_1_D
};
// clang-format on

// By AudioChannelLabel. "Surround direct" is Apple's name for the sides.
constexpr std::pair<uint32_t, Channel> kLabels[] = {
    {1, kL},    {2, kR},    {3, kC},    {4, kLfe},   {5, kLs},    {6, kRs},
    {7, kLc},   {8, kRc},   {9, kCs},   {10, kLss},  {11, kRss},  {12, kTs},
    {13, kLv},  {14, kCv},  {15, kRv},  {16, kLvr},  {17, kCvr},  {18, kRvr},
    {33, kLsr}, {34, kRsr}, {35, kLw},  {36, kRw},   {37, kLfe2}, {38, kL},
    {39, kR},   {42, kC},   {44, kCs},  {49, kLvss}, {51, kRvss}, {52, kLvr},
    {53, kCvr}, {54, kRvr}, {55, kLss}, {56, kRss},  {57, kLb},   {58, kRb},
    {59, kCb},  {60, kLvs}, {61, kRvs}, {62, kLfe2}, {63, kLsr},  {64, kRsr},
    {65, kLc},  {66, kRc},  {208, kL},  {209, kR},   {301, kL},   {302, kR}};

ChannelLayout LayoutNamed(absl::string_view names) {
  ChannelLayout layout;
  for (const absl::string_view name : absl::StrSplit(names, ' ')) {
    layout.push_back(ChannelFromName(name).value_or(kUnknown));
  }
  return layout;
}

// An AudioChannelDescription.
Channel ReadDescription(BitReader& bits) {
  const uint32_t label = bits.Read(32);
  const uint32_t flags = bits.Read(32);
  const auto clockwise_degrees = std::bit_cast<float>(bits.Read(32));
  const auto elevation_degrees = std::bit_cast<float>(bits.Read(32));
  bits.Skip(32);  // Distance.
  if (label == kUseCoordinates && (flags & kSphericalCoordinates) != 0) {
    return ChannelNear(-clockwise_degrees, elevation_degrees);
  }
  for (const auto& [known, channel] : kLabels) {
    if (known == label) return channel;
  }
  return kUnknown;
}

uint32_t LabelOf(Channel channel) {
  if (channel == kLsd || channel == kRsd) {
    channel = channel == kLsd ? kLsr : kRsr;
  }
  for (const auto& [label, known] : kLabels) {
    if (known == channel) return label;
  }
  return kUnknownLabel;
}

}  // namespace

ChannelLayout ParseCoreAudioLayout(std::span<const uint8_t> bytes) {
  BitReader bits(bytes);
  const uint32_t tag = bits.Read(32);
  const uint32_t bitmap = bits.Read(32);  // Its first bits are WAVE's.
  if (tag == kUseBitmap)
    return LayoutFromWaveMask(bitmap, std::popcount(bitmap));
  for (const auto& [number, names] : kTags) {
    if (number == tag >> 16) return LayoutNamed(names);
  }
  const uint32_t count = bits.Read(32);
  if (tag != kUseDescriptions || count > bits.bits_left() / kDescriptionBits) {
    return {};
  }
  ChannelLayout layout(count);
  for (Channel& channel : layout) channel = ReadDescription(bits);
  if (layout == ChannelLayout(count, kUnknown)) return {};
  // A track that holds one loudspeaker's channel says nothing of the others.
  return count > 2 ? WithUsualSurrounds(layout) : layout;
}

std::vector<uint8_t> MakeCoreAudioLayout(const ChannelLayout& layout) {
  const auto count = static_cast<uint32_t>(layout.size());
  const auto* tag = std::ranges::find_if(kTags, [&](const auto& one) {
    return LayoutNamed(one.second) == layout;
  });
  const bool has_tag = tag != std::end(kTags);
  BitWriter bits;
  bits.Write(has_tag ? tag->first << 16 | count : kUseDescriptions, 32);
  bits.Write(0, 32);
  bits.Write(has_tag ? 0 : count, 32);
  if (has_tag) return bits.Finish();
  for (const Channel channel : layout) {
    bits.Write(LabelOf(channel), 32);
    for (size_t at = 32; at < kDescriptionBits; at += 32) bits.Write(0, 32);
  }
  return bits.Finish();
}

}  // namespace loudmill

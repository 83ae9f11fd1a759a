#include "audio/channel_layout.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <numeric>

#include "absl/strings/match.h"

namespace loudmill {
namespace {

using enum Channel;

struct Position {
  const char* name;
  Direction direction;
};

// ISO/IEC 23091-3, OutputChannelPosition, indexed by Channel.
constexpr std::array<Position, 32> kPositions = {{
    {"L", {30, 0}},      {"R", {-30, 0}},     {"C", {0, 0}},
    {"LFE", {0, -15}},   {"Ls", {110, 0}},    {"Rs", {-110, 0}},
    {"Lc", {22, 0}},     {"Rc", {-22, 0}},    {"Lsr", {135, 0}},
    {"Rsr", {-135, 0}},  {"Cs", {180, 0}},    {"Lsd", {135, 0}},
    {"Rsd", {-135, 0}},  {"Lss", {90, 0}},    {"Rss", {-90, 0}},
    {"Lw", {60, 0}},     {"Rw", {-60, 0}},    {"Lv", {30, 35}},
    {"Rv", {-30, 35}},   {"Cv", {0, 35}},     {"Lvr", {135, 35}},
    {"Rvr", {-135, 35}}, {"Cvr", {180, 35}},  {"Lvss", {90, 35}},
    {"Rvss", {-90, 35}}, {"Ts", {0, 90}},     {"LFE2", {45, -15}},
    {"Lb", {45, -15}},   {"Rb", {-45, -15}},  {"Cb", {0, -15}},
    {"Lvs", {110, 35}},  {"Rvs", {-110, 35}},
}};

// The position of each bit of dwChannelMask when both surround pairs are there.
constexpr std::array<Channel, 18> kWaveBits = {kL,  kR,  kC,  kLfe, kLsr, kRsr,
                                               kLc, kRc, kCs, kLs,  kRs,  kTs,
                                               kLv, kCv, kRv, kLvr, kCvr, kRvr};
constexpr size_t kNoWaveBit = kWaveBits.size();
constexpr uint32_t kWaveSidePair = 0x600;

bool Contains(const ChannelLayout& layout, Channel channel) {
  return std::find(layout.begin(), layout.end(), channel) != layout.end();
}

// The entry of kWaveBits that stands for `channel`. WAVE has a back and a side
// pair; surrounds with nothing behind them go to the back, as in the 5.1 mask.
Channel NearestWavePosition(Channel channel, const ChannelLayout& layout) {
  const bool has_rears =
      Contains(layout, kLsr) || Contains(layout, kLsd) || Contains(layout, kCs);
  switch (channel) {
    case kLs:
      return has_rears ? kLs : kLsr;
    case kRs:
      return has_rears ? kRs : kRsr;
    case kLss:
      return kLs;
    case kRss:
      return kRs;
    case kLsd:
      return kLsr;
    case kRsd:
      return kRsr;
    case kLvs:
      return kLvr;
    case kRvs:
      return kRvr;
    default:
      return channel;
  }
}

// Each channel's bit number. A repeated position starts another programme,
// whose channels get none, so that WAVE order does not mix the two.
std::vector<size_t> WaveBitNumbers(const ChannelLayout& layout) {
  std::vector<size_t> numbers;
  uint32_t taken = 0;
  std::bitset<256> seen;
  for (const Channel channel : layout) {
    const auto code = static_cast<size_t>(channel);
    if (channel != kUnknown && seen[code]) break;
    seen[code] = true;
    const size_t bit = channel == kUnknown
                           ? kNoWaveBit
                           : std::find(kWaveBits.begin(), kWaveBits.end(),
                                       NearestWavePosition(channel, layout)) -
                                 kWaveBits.begin();
    numbers.push_back((taken >> bit & 1) != 0 ? kNoWaveBit : bit);
    taken |= 1U << bit;
  }
  numbers.resize(layout.size(), kNoWaveBit);
  return numbers;
}

}  // namespace

Channel ChannelFromCode(uint32_t code) {
  return code < kPositions.size() ? static_cast<Channel>(code) : kUnknown;
}

absl::string_view ChannelName(Channel channel) {
  const auto code = static_cast<size_t>(channel);
  return code < kPositions.size() ? kPositions[code].name : "?";
}

std::optional<Channel> ChannelFromName(absl::string_view name) {
  for (size_t code = 0; code < kPositions.size(); ++code) {
    if (absl::EqualsIgnoreCase(name, kPositions[code].name)) {
      return static_cast<Channel>(code);
    }
  }
  return name == "?" ? std::optional(kUnknown) : std::nullopt;
}

Direction ChannelDirection(Channel channel) {
  const auto code = static_cast<size_t>(channel);
  return code < kPositions.size() ? kPositions[code].direction : Direction{};
}

std::optional<ChannelLayout> DefinedLayout(uint32_t configuration) {
  switch (configuration) {
    case 1:
      return ChannelLayout{kC};
    case 2:
      return ChannelLayout{kL, kR};
    case 3:
      return ChannelLayout{kC, kL, kR};
    case 4:
      return ChannelLayout{kC, kL, kR, kCs};
    case 5:
      return ChannelLayout{kC, kL, kR, kLs, kRs};
    case 6:
      return ChannelLayout{kC, kL, kR, kLs, kRs, kLfe};
    case 7:  // The "outside front" pair, here and in 13, is at 60 degrees.
      return ChannelLayout{kC, kL, kR, kLw, kRw, kLs, kRs, kLfe};
    case 8:
      return ChannelLayout{kC, kC};  // Two programmes.
    case 9:
      return ChannelLayout{kL, kR, kCs};
    case 10:
      return ChannelLayout{kL, kR, kLs, kRs};
    case 11:
      return ChannelLayout{kC, kL, kR, kLs, kRs, kCs, kLfe};
    case 12:
      return ChannelLayout{kC, kL, kR, kLs, kRs, kLsr, kRsr, kLfe};
    case 13:
      return ChannelLayout{kC,    kL,  kR,   kLw,   kRw,  kLss, kRss, kLsr,
                           kRsr,  kCs, kLfe, kLfe2, kCv,  kLv,  kRv,  kLvss,
                           kRvss, kTs, kLvr, kRvr,  kCvr, kCb,  kLb,  kRb};
    case 14:
      return ChannelLayout{kC, kL, kR, kLs, kRs, kLfe, kLv, kRv};
    case 15:
      return ChannelLayout{kC,   kL,  kR,  kLss, kRss, kLsr,
                           kRsr, kLv, kRv, kCvr, kLfe, kLfe2};
    case 16:
      return ChannelLayout{kC, kL, kR, kLs, kRs, kLfe, kLv, kRv, kLvs, kRvs};
    case 17:
      return ChannelLayout{kC,  kL,  kR,  kLs,  kRs,  kLfe,
                           kLv, kRv, kCv, kLvs, kRvs, kTs};
    case 18:
      return ChannelLayout{kC,   kL,  kR,  kLs, kRs,  kLsr, kRsr,
                           kLfe, kLv, kRv, kCv, kLvs, kRvs, kTs};
    case 19:
      return ChannelLayout{kC,   kL,   kR,  kLss, kRss, kLsr,
                           kRsr, kLfe, kLv, kRv,  kLvr, kRvr};
    case 20:  // Lc and Rc stand for the edges of the screen.
      return ChannelLayout{kC,   kLc,  kRc,  kL,  kR,  kLss, kRss,
                           kLsr, kRsr, kLfe, kLv, kRv, kLvr, kRvr};
    default:
      return std::nullopt;
  }
}

ChannelLayout AssumedLayout(size_t channel_count) {
  constexpr std::array<uint32_t, 9> kMaskByCount = {
      0, 0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f};
  return LayoutFromWaveMask(
      channel_count < kMaskByCount.size() ? kMaskByCount[channel_count] : 0,
      channel_count);
}

ChannelLayout LayoutFromWaveMask(uint32_t mask, size_t channel_count) {
  ChannelLayout layout;
  for (size_t bit = 0; bit < kWaveBits.size(); ++bit) {
    if ((mask >> bit & 1) != 0) layout.push_back(kWaveBits[bit]);
  }
  layout.resize(channel_count, kUnknown);
  if ((mask & kWaveSidePair) == 0) {
    std::replace(layout.begin(), layout.end(), kLsr, kLs);
    std::replace(layout.begin(), layout.end(), kRsr, kRs);
  }
  return layout;
}

uint32_t WaveMask(const ChannelLayout& layout) {
  uint32_t mask = 0;
  for (const size_t bit : WaveBitNumbers(layout)) {
    if (bit != kNoWaveBit) mask |= 1U << bit;
  }
  return mask;
}

std::vector<size_t> WaveOrder(const ChannelLayout& layout) {
  const std::vector<size_t> bits = WaveBitNumbers(layout);
  std::vector<size_t> order(layout.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](size_t a, size_t b) { return bits[a] < bits[b]; });
  return order;
}

}  // namespace loudmill

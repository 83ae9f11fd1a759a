// Loudspeaker positions, and the ways that formats name sets of them.

#ifndef AUDIO_CHANNEL_LAYOUT_H_
#define AUDIO_CHANNEL_LAYOUT_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/strings/string_view.h"

namespace loudmill {

// The values are those of ISO/IEC 23091-3, which USAC's bsOutputChannelPos and
// the 'chnl' box share.
enum class Channel : uint8_t {
  kL,
  kR,
  kC,
  kLfe,
  kLs,
  kRs,
  kLc,
  kRc,
  kLsr,
  kRsr,
  kCs,
  kLsd,
  kRsd,
  kLss,
  kRss,
  kLw,
  kRw,
  kLv,
  kRv,
  kCv,
  kLvr,
  kRvr,
  kCvr,
  kLvss,
  kRvss,
  kTs,
  kLfe2,
  kLb,
  kRb,
  kCb,
  kLvs,
  kRvs,
  kUnknown = 127,
};

// The position of each channel, in the order of the samples.
using ChannelLayout = std::vector<Channel>;

struct Direction {
  int azimuth_degrees;  // Positive is to the left.
  int elevation_degrees;
};

// kUnknown for a code that names no position above.
Channel ChannelFromCode(uint32_t code);

// "L", "LFE", "Lsr"; "?" for kUnknown.
absl::string_view ChannelName(Channel channel);

// The inverse of ChannelName(), in any letter case.
std::optional<Channel> ChannelFromName(absl::string_view name);

// Straight ahead for kUnknown.
Direction ChannelDirection(Channel channel);

constexpr bool IsLfe(Channel channel) {
  return channel == Channel::kLfe || channel == Channel::kLfe2;
}

// ChannelConfiguration 1 to 14 of ISO/IEC 23091-3, in bitstream order.
std::optional<ChannelLayout> DefinedLayout(uint32_t configuration);

// What to assume when a file states no positions: mono to 7.1 in WAVE order,
// and kUnknown throughout for more than eight channels.
ChannelLayout AssumedLayout(size_t channel_count);

// WAVE's dwChannelMask. Channels beyond the mask's bits are kUnknown. The back
// pair is Ls and Rs, unless a side pair takes that role and makes it the rears.
ChannelLayout LayoutFromWaveMask(uint32_t mask, size_t channel_count);

// The mask of `layout` once it is in WAVE order. Positions that WAVE cannot
// name have no bit.
uint32_t WaveMask(const ChannelLayout& layout);

// Indices into `layout` in WAVE order. Channels without a bit come last, in the
// order that they had.
std::vector<size_t> WaveOrder(const ChannelLayout& layout);

}  // namespace loudmill

#endif  // AUDIO_CHANNEL_LAYOUT_H_

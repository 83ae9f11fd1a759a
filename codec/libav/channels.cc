#include "codec/libav/channels.h"

#include <bit>
#include <cstdint>
#include <vector>

namespace loudmill::libav {
namespace {

// FFmpeg's first channels are the bits of WAVE's mask.
bool IsWaveBit(AVChannel channel) {
  return channel >= AV_CHAN_FRONT_LEFT && channel <= AV_CHAN_TOP_BACK_RIGHT;
}

Channel BeyondWave(AVChannel channel) {
  switch (channel) {
    case AV_CHAN_STEREO_LEFT:
      return Channel::kL;
    case AV_CHAN_STEREO_RIGHT:
      return Channel::kR;
    case AV_CHAN_WIDE_LEFT:
      return Channel::kLw;
    case AV_CHAN_WIDE_RIGHT:
      return Channel::kRw;
    case AV_CHAN_SURROUND_DIRECT_LEFT:
      return Channel::kLsd;
    case AV_CHAN_SURROUND_DIRECT_RIGHT:
      return Channel::kRsd;
    case AV_CHAN_LOW_FREQUENCY_2:
      return Channel::kLfe2;
    case AV_CHAN_TOP_SIDE_LEFT:
      return Channel::kLvss;
    case AV_CHAN_TOP_SIDE_RIGHT:
      return Channel::kRvss;
    case AV_CHAN_BOTTOM_FRONT_CENTER:
      return Channel::kCb;
    case AV_CHAN_BOTTOM_FRONT_LEFT:
      return Channel::kLb;
    case AV_CHAN_BOTTOM_FRONT_RIGHT:
      return Channel::kRb;
    default:
      return Channel::kUnknown;
  }
}

}  // namespace

std::optional<ChannelLayout> StatedLayout(const AVChannelLayout& layout) {
  if (layout.order == AV_CHANNEL_ORDER_UNSPEC || layout.nb_channels <= 0) {
    return std::nullopt;
  }
  std::vector<AVChannel> channels;
  uint32_t mask = 0;
  for (int i = 0; i < layout.nb_channels; ++i) {
    channels.push_back(Av().av_channel_layout_channel_from_index(&layout, i));
    if (IsWaveBit(channels.back())) mask |= 1U << channels.back();
  }
  // What a back pair is depends on the rest of the mask.
  const ChannelLayout wave = LayoutFromWaveMask(mask, std::popcount(mask));
  ChannelLayout stated;
  for (const AVChannel channel : channels) {
    stated.push_back(IsWaveBit(channel)
                         ? wave[std::popcount(mask & ((1U << channel) - 1))]
                         : BeyondWave(channel));
  }
  return stated;
}

}  // namespace loudmill::libav

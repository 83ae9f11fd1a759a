// 'chnl' (ISO/IEC 14496-12, 12.2.4), versions 0 and 1.

#ifndef CONTAINER_MP4_CHANNEL_LAYOUT_BOX_H_
#define CONTAINER_MP4_CHANNEL_LAYOUT_BOX_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/channel_layout.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

struct Speaker {
  static constexpr uint8_t kByAngles = 126;

  uint8_t position = 0;  // A Channel, or kByAngles.
  int16_t azimuth_degrees = 0;
  int8_t elevation_degrees = 0;

  bool operator==(const Speaker&) const = default;
};

struct ChannelLayoutBox {
  uint8_t version = 0;
  bool has_channels = true;
  bool has_objects = false;
  uint8_t defined_layout = 0;  // Of ISO/IEC 23091-3; 0: see `speakers`.
  std::vector<Speaker> speakers = {};
  // Bit 0 is the defined layout's first channel, and is set if the track lacks
  // it. Version 0 always has a map.
  std::optional<uint64_t> omitted_map = {};
  uint8_t object_count = 0;  // Version 0.
  // Version 1.
  uint8_t format_ordering = 0;
  uint8_t base_channel_count = 0;
  uint8_t channel_order = 0;  // 0: the defined layout's own.

  bool operator==(const ChannelLayoutBox&) const = default;
};

// Version 0 lists one speaker for each channel that the sample entry counts.
absl::StatusOr<ChannelLayoutBox> ParseChannelLayoutBox(
    const Box& chnl, uint32_t entry_channel_count);

absl::StatusOr<Bytes> WriteChannelLayoutBox(const ChannelLayoutBox& box);

// In version 0, which more players accept, and as a defined layout if one
// fits. `layout` is in the order of the coded channels.
ChannelLayoutBox ChannelLayoutBoxFor(const ChannelLayout& layout);

// The track's channels; empty for objects alone or a layout that we do not
// know. Their order is the track's only if `channel_order` is 0.
ChannelLayout ChannelsOf(const ChannelLayoutBox& box);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_CHANNEL_LAYOUT_BOX_H_

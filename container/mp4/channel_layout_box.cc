#include "container/mp4/channel_layout_box.h"

#include "audio/stated_layout.h"
#include "audio/status.h"
#include "container/mp4/box_io.h"

namespace loudmill::mp4 {
namespace {

constexpr uint8_t kLastDefinedLayout = 20;

template <BoxIo Io>
void DescribeSpeaker(Io& io, BoxRef<Io, Speaker> speaker) {
  io.Field("speaker_position", 8, speaker.position);
  if (speaker.position != Speaker::kByAngles) return;
  io.Field("azimuth", 16, speaker.azimuth_degrees);
  io.Field("elevation", 8, speaker.elevation_degrees);
}

template <BoxIo Io>
void DescribeLayout(Io& io, BoxRef<Io, ChannelLayoutBox> box,
                    uint64_t entry_channel_count) {
  io.FullBox(box.version, 1);
  const bool is_first_version = box.version == 0;
  io.Reserved(is_first_version ? 6 : 2);
  io.Field("stream_structure", 1, box.has_objects);
  io.Field("stream_structure", 1, box.has_channels);
  if (!is_first_version) {
    io.Field("format_ordering", 4, box.format_ordering);
    io.Field("baseChannelCount", 8, box.base_channel_count);
  }
  if (box.has_channels) io.Field("definedLayout", 8, box.defined_layout);
  if (box.has_channels && box.defined_layout == 0) {
    const uint64_t count =
        is_first_version
            ? entry_channel_count
            : io.Derived("layout_channel_count", 8, box.speakers.size());
    io.Items("the channel count", count, box.speakers,
             [&](auto& speaker) { DescribeSpeaker(io, speaker); });
  } else if (box.has_channels) {
    if (is_first_version) {
      io.Engage(true, box.omitted_map);
    } else {
      io.Reserved(4);
      io.Field("channel_order_definition", 3, box.channel_order);
      io.Present("omitted_channels_present", box.omitted_map);
    }
    io.FieldIfPresent("omittedChannelsMap", 64, box.omitted_map);
  }
  if (is_first_version && box.has_objects) {
    io.Field("object_count", 8, box.object_count);
  }
}

Channel ChannelOf(const Speaker& speaker) {
  if (speaker.position == Speaker::kByAngles) {
    return ChannelNear(speaker.azimuth_degrees, speaker.elevation_degrees);
  }
  return ChannelFromCode(speaker.position);
}

}  // namespace

absl::StatusOr<ChannelLayoutBox> ParseChannelLayoutBox(
    const Box& chnl, uint32_t entry_channel_count) {
  BoxReader reader(chnl.payload());
  ChannelLayoutBox box;
  DescribeLayout(reader, box, entry_channel_count);
  RETURN_IF_ERROR(At(chnl.Place(), reader.status()));
  return box;
}

absl::StatusOr<Bytes> WriteChannelLayoutBox(const ChannelLayoutBox& box) {
  BoxWriter writer;
  DescribeLayout(writer, box, box.speakers.size());
  return writer.Finish("chnl");
}

ChannelLayoutBox ChannelLayoutBoxFor(const ChannelLayout& layout) {
  for (uint8_t number = 1; number <= kLastDefinedLayout; ++number) {
    if (DefinedLayout(number) == layout) {
      return {.defined_layout = number, .omitted_map = 0};
    }
  }
  ChannelLayoutBox box;
  for (const Channel channel : layout) {
    box.speakers.push_back({.position = static_cast<uint8_t>(channel)});
  }
  return box;
}

ChannelLayout ChannelsOf(const ChannelLayoutBox& box) {
  ChannelLayout channels;
  for (const Speaker& speaker : box.speakers) {
    channels.push_back(ChannelOf(speaker));
  }
  uint64_t omitted = box.omitted_map.value_or(0);
  for (const Channel channel :
       DefinedLayout(box.defined_layout).value_or(ChannelLayout())) {
    if (omitted % 2 == 0) channels.push_back(channel);
    omitted /= 2;
  }
  return channels;
}

}  // namespace loudmill::mp4

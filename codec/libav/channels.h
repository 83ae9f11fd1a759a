#ifndef CODEC_LIBAV_CHANNELS_H_
#define CODEC_LIBAV_CHANNELS_H_

#include <optional>

#include "audio/channel_layout.h"
#include "codec/libav/library.h"

namespace loudmill::libav {

// Absent if `layout` only counts its channels.
std::optional<ChannelLayout> StatedLayout(const AVChannelLayout& layout);

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_CHANNELS_H_

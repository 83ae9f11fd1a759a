#ifndef CODEC_ALS_CHANNEL_POSITIONS_H_
#define CODEC_ALS_CHANNEL_POSITIONS_H_

#include <optional>

#include "audio/channel_layout.h"
#include "codec/als/config.h"

namespace loudmill::als {

// The positions of the original file's channels, from its stored WAVE or Wave64
// header or else from chan_config_info. Nothing if neither states them.
std::optional<ChannelLayout> StatedLayout(const Config& config);

}  // namespace loudmill::als

#endif  // CODEC_ALS_CHANNEL_POSITIONS_H_

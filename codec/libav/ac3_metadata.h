// What libavcodec reads past in AC-3 and E-AC-3.

#ifndef CODEC_LIBAV_AC3_METADATA_H_
#define CODEC_LIBAV_AC3_METADATA_H_

#include <cstdint>
#include <optional>
#include <span>

#include "audio/metadata.h"

namespace loudmill::libav {

// The dialnorm and mix levels in a frame's bsi(): ATSC A/52. Absent if `frame`
// does not start the main programme's.
std::optional<StreamMetadata> ReadAc3Metadata(std::span<const uint8_t> frame);

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_AC3_METADATA_H_

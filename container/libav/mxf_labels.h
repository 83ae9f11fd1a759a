// MXF's multichannel audio labels (SMPTE ST 377-4). libavformat drops all of a
// track's if one channel has none that it knows, as in most cinema packages.

#ifndef CONTAINER_LIBAV_MXF_LABELS_H_
#define CONTAINER_LIBAV_MXF_LABELS_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "audio/channel_layout.h"

namespace loudmill::libav {

struct MxfSound {
  uint32_t track_id = 0;  // 0 if it is the file's only track.
  // Empty without labels. kUnknown stands for a channel that feeds no
  // loudspeaker of a mix: narration, a sync signal, or one without a label.
  ChannelLayout layout;
};

// One for each sound descriptor in the header partition.
absl::StatusOr<std::vector<MxfSound>> ReadMxfLabels(ByteSource& source);

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_MXF_LABELS_H_

// Finds the loudness, channel and DRC boxes that a movie has.

#ifndef CONTAINER_MP4_STORED_BOXES_H_
#define CONTAINER_MP4_STORED_BOXES_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/mp4/box.h"
#include "container/mp4/loudness_box.h"

namespace loudmill::mp4 {

struct StoredFragment {
  // In the track's clock, from its first sample.
  uint64_t start_ticks = 0;
  uint64_t end_ticks = 0;
  std::optional<OwnedBox> ludt = {};
};

struct StoredBoxes {
  // The track's 'ludt'; empty if there is none or it is broken.
  LoudnessBox Loudness() const;

  uint32_t ticks_per_second = 1;
  uint32_t entry_channel_count = 0;  // What the first sample entry claims.
  // Those of the first sample entry, then those of the track's user data.
  std::vector<OwnedBox> boxes = {};
  std::vector<StoredFragment> fragments = {};  // One for each 'traf'.
};

absl::StatusOr<StoredBoxes> ReadStoredBoxes(ByteSource& source,
                                            uint32_t track_id);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_STORED_BOXES_H_

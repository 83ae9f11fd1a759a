// What a 'moof' says, with defaults and offsets resolved.

#ifndef CONTAINER_MP4_FRAGMENT_H_
#define CONTAINER_MP4_FRAGMENT_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "container/mp4/box.h"
#include "container/mp4/fragment_boxes.h"
#include "container/mp4/roll_groups.h"

namespace loudmill::mp4 {

// A 'traf'.
struct TrackFragment {
  struct Run {
    TrackRun box;
    uint64_t data_offset = 0;  // Of its first sample, in the file.
  };

  uint32_t track_id = 0;
  uint64_t base_offset = 0;  // What its runs' offsets count from.
  SampleDefaults defaults;
  std::optional<uint64_t> decode_time_ticks;
  std::vector<Run> runs;
  RollGroups roll_groups;
  std::optional<OwnedBox> ludt;

  uint64_t SampleCount() const;
  uint64_t DurationTicks() const;
};

// Every 'traf' in order, whatever the kind of its track.
absl::StatusOr<std::vector<TrackFragment>> ParseFragment(
    const Box& moof, std::span<const TrackExtends> extends);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_FRAGMENT_H_

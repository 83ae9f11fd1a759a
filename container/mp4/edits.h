#ifndef CONTAINER_MP4_EDITS_H_
#define CONTAINER_MP4_EDITS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "container/demuxer.h"
#include "container/mp4/movie_boxes.h"

namespace loudmill::mp4 {

// The clocks of an edit list, and where the samples lie on the media's.
struct EditClocks {
  uint32_t movie_ticks_per_second = 0;
  uint32_t media_ticks_per_second = 1;
  uint64_t start_ticks = 0;  // Not 0 in a stream that was joined late.
  std::optional<uint64_t> end_ticks = {};
};

// The stretches that `list` presents, counted from the first sample. Edits
// without media are the `gap_before` of the next. UNIMPLEMENTED for a list that
// changes the speed or the order of the media.
absl::StatusOr<std::vector<Edit>> ResolveEdits(const EditList& list,
                                               const EditClocks& clocks);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_EDITS_H_

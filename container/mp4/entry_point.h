// Where a decoder can join a track.

#ifndef CONTAINER_MP4_ENTRY_POINT_H_
#define CONTAINER_MP4_ENTRY_POINT_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/mp4/movie.h"

namespace loudmill::mp4 {

struct EntryPoint {
  uint64_t index = 0;       // Of a sample, from 0.
  uint64_t time_ticks = 0;  // From the first sample.
};

// The latest sample from which a new decoder is exact by `time_ticks`; the
// first if there is no other.
absl::StatusOr<EntryPoint> FindEntryPoint(ByteSource& source,
                                          const Movie& movie,
                                          const Track& track,
                                          uint64_t time_ticks);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_ENTRY_POINT_H_

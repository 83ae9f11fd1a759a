// Writes loudness, channel and DRC boxes into a copy of a movie.

#ifndef CONTAINER_MP4_REWRITER_H_
#define CONTAINER_MP4_REWRITER_H_

#include <cstdint>
#include <vector>

#include "absl/status/status.h"
#include "audio/byte_source.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

// What to give one audio track. Each member holds whole boxes, back to back.
struct TrackTags {
  uint32_t track_id = 0;  // 0: the first audio track.
  // Replaces the track's 'ludt' and 'linf'.
  Bytes user_data = {};
  // Replaces the boxes of the same kind in the first sample entry: 'chnl' if it
  // has one, and all downmix and DRC boxes if it has any.
  Bytes sample_entry = {};
  // A 'ludt' for each of the track's fragments. Those that get none lose the
  // one that they had, which would override the new values.
  std::vector<Bytes> fragments = {};
};

// Appends the whole new file to `sink`, in order. Media and all other boxes are
// copied as they are, but for the sizes and offsets that must follow. Doing it
// again to the result changes nothing.
absl::Status Rewrite(ByteSource& source, const std::vector<TrackTags>& tracks,
                     ByteSink& sink);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_REWRITER_H_

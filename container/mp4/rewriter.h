// Copies a movie with new loudness, channel and DRC boxes, or with new samples
// in the places of a track's old ones.

#ifndef CONTAINER_MP4_REWRITER_H_
#define CONTAINER_MP4_REWRITER_H_

#include <cstdint>
#include <functional>
#include <vector>

#include "absl/status/status.h"
#include "audio/byte_source.h"
#include "container/mp4/box.h"
#include "container/mp4/gain_track.h"
#include "container/rewrite/replaced_bytes.h"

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
  // If there are any, an 'stss' of these samples, counted from 1, replaces the
  // sample table's 'stss' and its sample groups.
  std::vector<uint32_t> sync_samples = {};
  // If it has samples, a new track, whose 'mdat' ends the file.
  NewGainTrack gains = {};
};

// Appends the whole new file to `sink`, in order. Media and all other boxes are
// copied as they are, but for the sizes and offsets that must follow. Doing it
// again to the result changes nothing.
absl::Status Rewrite(ByteSource& source, const std::vector<TrackTags>& tracks,
                     ByteSink& sink);

struct NewSamples {
  uint32_t track_id = 0;
  ReplacedBytes* file = nullptr;  // The movie with whole samples replaced.
  // If set, gives each AudioSpecificConfig of the track its successor.
  std::function<absl::StatusOr<Bytes>(const Bytes&)> new_config = {};
};

// As Rewrite(). Each sample keeps its time, its chunk and its flags.
absl::Status ReplaceSamples(ByteSource& source, const NewSamples& samples,
                            ByteSink& sink);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_REWRITER_H_

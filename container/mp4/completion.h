// Puts into a 'moov' that libavformat has written what it drops or gets wrong.

#ifndef CONTAINER_MP4_COMPLETION_H_
#define CONTAINER_MP4_COMPLETION_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

// Tracks are known by their places in the new 'moov'.
struct Completion {
  Bytes user_data = {};  // In place of its tags.
  Bytes movie_boxes = {};
  size_t new_track = 0;
  Bytes new_track_layout = {};  // A 'chan' box, if the track needs one.
  // Null unless the tracks come from a movie. Copies get back their sample
  // entries, sync samples and user data.
  ByteSource* origin = nullptr;
  std::map<size_t, uint32_t> origin_track_ids = {};
  // Copies of a kind that libavformat does not know, and wrote as plain data.
  std::set<size_t> disguised = {};
};

// `moov` must be the last box of its file, so that no offset moves. `losses`
// gets a sentence for each thing that cannot be put back.
absl::StatusOr<Bytes> CompleteMovie(std::span<const uint8_t> moov,
                                    const Completion& completion,
                                    std::vector<std::string>& losses);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_COMPLETION_H_

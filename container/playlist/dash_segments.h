// The segments of one representation in one period: ISO/IEC 23009-1, 5.3.9.

#ifndef CONTAINER_PLAYLIST_DASH_SEGMENTS_H_
#define CONTAINER_PLAYLIST_DASH_SEGMENTS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "container/playlist/mpd_xml.h"
#include "container/playlist/presentation.h"

namespace loudmill::playlist {

struct Period {
  Node node;
  double start_seconds = 0;
  std::optional<double> duration_seconds = {};  // A live one may have none.
  bool is_last = false;
};

// `manifest` is where the manifest lies.
absl::StatusOr<std::vector<MediaSegment>> ListSegments(
    Node representation, const Period& period, const std::string& manifest,
    Budget& budget);

}  // namespace loudmill::playlist

#endif  // CONTAINER_PLAYLIST_DASH_SEGMENTS_H_

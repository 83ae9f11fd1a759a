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
  std::string base = {};  // What its references are resolved against.
};

// `base`, changed by the BaseURL of `node` if it has one.
absl::StatusOr<std::string> BaseOf(Node node, const std::string& base);

absl::StatusOr<std::vector<MediaSegment>> ListSegments(Node representation,
                                                       const Period& period,
                                                       Budget& budget);

}  // namespace loudmill::playlist

#endif  // CONTAINER_PLAYLIST_DASH_SEGMENTS_H_

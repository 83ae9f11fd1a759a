// The tags by which HLS marks adverts: EXT-X-DATERANGE, and vendors' own.

#ifndef CONTAINER_PLAYLIST_HLS_CUES_H_
#define CONTAINER_PLAYLIST_HLS_CUES_H_

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "audio/cue.h"
#include "audio/timeline.h"
#include "container/playlist/hls_tag.h"
#include "container/playlist/presentation.h"

namespace loudmill::playlist {

class HlsCues {
 public:
  // Any tag, which stands at `seconds` of the playlist.
  void Add(const HlsTag& tag, double seconds);

  // Once `rendition` has all its segments.
  void Place(Rendition& rendition) &&;

 private:
  struct Mark {
    PlacedCue placed;
    std::optional<absl::Time> date;  // Outranks the tag's place.
  };

  void AddBreak(Cue::Kind kind, double seconds,
                std::optional<double> duration_seconds = {});
  void AddSection(absl::string_view text, double seconds);
  void AddContinuation(const HlsTag& tag, double seconds);
  void AddDateRange(const HlsTag& tag, double seconds);

  std::vector<Mark> marks_;
  std::map<std::string, size_t> starts_;  // Of date ranges, by id.
  std::map<double, std::string> assets_;  // Ids, by their place.
  bool is_in_break_ = false;
  bool has_interstitials_ = false;
};

}  // namespace loudmill::playlist

#endif  // CONTAINER_PLAYLIST_HLS_CUES_H_

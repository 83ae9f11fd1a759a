// HTTP Live Streaming playlists: RFC 8216.

#ifndef CONTAINER_PLAYLIST_HLS_H_
#define CONTAINER_PLAYLIST_HLS_H_

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "container/playlist/presentation.h"

namespace loudmill::playlist {

// Those of EXT-X-DEFINE, by name.
using Variables = std::map<std::string, std::string, std::less<>>;

struct HlsPlaylist {
  bool is_master = false;
  // A media playlist is one rendition. Those of a master have no segments yet:
  // audio by itself comes first, and then the variants that hold their own.
  std::vector<Rendition> renditions;
  Variables variables;
};

// False for a plain M3U list of files.
bool IsHls(absl::string_view head);

// `imports` are the variables of the master that names this playlist.
absl::StatusOr<HlsPlaylist> ParseHls(absl::string_view text,
                                     const std::string& location,
                                     Budget& budget,
                                     Scope scope = Scope::kAudio,
                                     const Variables& imports = {});

}  // namespace loudmill::playlist

#endif  // CONTAINER_PLAYLIST_HLS_H_

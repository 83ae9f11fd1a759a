// MPEG-DASH manifests: ISO/IEC 23009-1.

#ifndef CONTAINER_PLAYLIST_DASH_H_
#define CONTAINER_PLAYLIST_DASH_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "container/playlist/presentation.h"

namespace loudmill::playlist {

bool IsDash(absl::string_view head);

// A rendition for each audio representation of the longest period, which goes
// through the other periods by the representation that is most like it. With
// Scope::kAll, each representation of each period is one by itself.
absl::StatusOr<std::vector<Rendition>> ParseDash(absl::string_view text,
                                                 const std::string& location,
                                                 Scope scope = Scope::kAudio);

}  // namespace loudmill::playlist

#endif  // CONTAINER_PLAYLIST_DASH_H_

// An HLS playlist or a DASH manifest as a file whose tracks are its renditions.

#ifndef CONTAINER_PLAYLIST_DEMUXER_H_
#define CONTAINER_PLAYLIST_DEMUXER_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/demuxer.h"
#include "container/playlist/presentation.h"
#include "container/playlist/segment_queue.h"

namespace loudmill::playlist {

// A track's notes have this property for each kind of ID3 frame that its packed
// audio has brought so far, but for timestamps.
inline constexpr char kId3FrameProperty[] = "id3_frame";

absl::StatusOr<bool> Recognizes(ByteSource& source);

// `source` holds the playlist at `location`, a path or a URL. With `follows`, a
// live playlist is read from near its end, and a reader waits for each new
// segment. Otherwise what it lists now is read.
absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(
    ByteSource& source, const std::string& location, Access access,
    bool follows = false);

// The playlists and segments that it leads to, each once and in the order of
// their use. A playlist that cannot be read leads to nothing more.
absl::StatusOr<std::vector<std::string>> ListNamedFiles(
    ByteSource& source, const std::string& location, const Access& access,
    Scope scope);

}  // namespace loudmill::playlist

#endif  // CONTAINER_PLAYLIST_DEMUXER_H_

// Opens the files and tracks that a selection reaches.

#ifndef SERVICE_JOBS_SELECTED_TRACKS_H_
#define SERVICE_JOBS_SELECTED_TRACKS_H_

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "service/jobs/channel_groups.h"
#include "service/jobs/job_context.h"
#include "service/jobs/media_file.h"
#include "service/jobs/track_audio.h"

namespace loudmill {
namespace v1 {
class Selection;
}  // namespace v1

struct SelectedTrack {
  size_t file_index = 0;
  size_t track_index = 0;
  std::string name;  // "track 2", or the name of a further file.
  std::unique_ptr<TrackAudio> audio;
  ChannelGroup labels = {};  // Empty if the user names no channels.
};

struct SelectedTracks {
  std::vector<MediaFile> files;
  std::vector<SelectedTrack> tracks;  // Never empty.
  std::vector<std::string> warnings;
};

using TrackOpener =
    absl::FunctionRef<absl::StatusOr<std::unique_ptr<TrackAudio>>(
        Demuxer& demuxer, size_t index)>;

// `selection` must be of one programme.
absl::StatusOr<SelectedTracks> SelectTracks(const v1::Media& media,
                                            const v1::Selection& selection,
                                            JobContext& context,
                                            TrackOpener open_track);

}  // namespace loudmill

#endif  // SERVICE_JOBS_SELECTED_TRACKS_H_

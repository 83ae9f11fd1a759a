// Opens the files and tracks that a selection reaches.

#ifndef MEDIA_READ_SELECTED_TRACKS_H_
#define MEDIA_READ_SELECTED_TRACKS_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "media/job_context.h"
#include "media/read/channel_labels.h"
#include "media/read/media_file.h"
#include "media/read/selection.h"
#include "media/read/track_audio.h"

namespace loudmill {

struct SelectedTrack {
  size_t file_index = 0;
  size_t track_index = 0;
  std::string name;  // "track 2", or the name of a further file.
  std::unique_ptr<TrackAudio> audio;
  ChannelLabels labels = {};  // Empty if the user names no channels.
};

// The input, and with Selection::join those that follow it.
struct Recording {
  MediaFile file;
  const JoinedBytes* joined = nullptr;        // If `file` is all of them.
  std::vector<MediaInput> later_inputs = {};  // If it is not.
  std::vector<std::string> warnings = {};
};

absl::StatusOr<Recording> OpenRecording(const MediaInput& input,
                                        const Selection& selection,
                                        JobContext& context);

struct SelectedTracks {
  std::vector<MediaFile> files;
  std::vector<SelectedTrack> tracks;  // Never empty.
  std::vector<std::string> warnings;
  std::optional<Service> service;  // That of the first track.
};

using TrackOpener =
    absl::FunctionRef<absl::StatusOr<std::unique_ptr<TrackAudio>>(
        Demuxer& demuxer, size_t index)>;

// `selection` must be of one programme.
absl::StatusOr<SelectedTracks> SelectTracks(const MediaInput& input,
                                            const Selection& selection,
                                            JobContext& context,
                                            TrackOpener open_track);
// The same, where `file` is the input.
absl::StatusOr<SelectedTracks> SelectTracks(MediaFile file,
                                            const Selection& selection,
                                            JobContext& context,
                                            TrackOpener open_track);

}  // namespace loudmill

#endif  // MEDIA_READ_SELECTED_TRACKS_H_

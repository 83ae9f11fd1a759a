// What a file's own labels say of which channels make a programme.

#ifndef MEDIA_READ_STATED_PROGRAMMES_H_
#define MEDIA_READ_STATED_PROGRAMMES_H_

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "audio/channel_layout.h"
#include "container/demuxer.h"

namespace loudmill {

struct TrackRun {
  size_t track_count = 1;
  std::string channels = {};  // As a selection names them; empty for one track.
};

// The first tracks, if each is labelled as some loudspeakers of one programme,
// as the mono tracks of a MOV or MXF master are.
TrackRun LabelledRun(std::span<const AudioTrack> tracks);

// For a job that will then take them one by one.
absl::Status SeveralProgrammesError(
    const std::vector<ChannelLayout>& programmes,
    bool without_unplaced = false);

// The channels of each, if `status` is that error.
std::vector<std::string> ProgrammesNamedBy(const absl::Status& status);

// "L,R+C", as --channels takes them.
std::string ProgrammeList(const std::vector<ChannelLayout>& programmes);

}  // namespace loudmill

#endif  // MEDIA_READ_STATED_PROGRAMMES_H_

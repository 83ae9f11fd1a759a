// DRC sets for a track whose codec cannot carry them.

#ifndef MEDIA_TAG_GAIN_TRACK_MAKER_H_
#define MEDIA_TAG_GAIN_TRACK_MAKER_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "container/mp4/gain_track.h"
#include "container/mp4/loudness_box.h"
#include "media/job_context.h"
#include "media/read/selection.h"

namespace loudmill {

struct MadeGainTrack {
  mp4::NewGainTrack gains;
  mp4::Bytes drc_boxes;                      // For the audio's sample entry.
  std::vector<mp4::LoudnessEntry> loudness;  // Measured after each set.
};

// Reads the track once for its gains, and once for each set.
absl::StatusOr<MadeGainTrack> MakeGainTrack(const MediaInput& input,
                                            const Selection& selection,
                                            bool with_dialogue,
                                            JobContext& context,
                                            std::vector<std::string>& warnings);

}  // namespace loudmill

#endif  // MEDIA_TAG_GAIN_TRACK_MAKER_H_

// What is to be done to one programme, and the programme as its file holds it.

#ifndef MEDIA_FIX_PLAN_H_
#define MEDIA_FIX_PLAN_H_

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/figures.h"
#include "media/job_context.h"
#include "media/level/level.h"
#include "media/read/channel_labels.h"
#include "media/read/selection.h"

namespace loudmill {

// The whole programme, or one segment.
struct Stretch {
  bool sets_dialnorm() const { return dialnorm_lufs || dialnorm_shift_db != 0; }

  TimeRange range = {};  // In programme time. Its end may be infinite.
  Level level = {};
  // One for all of it, or else a change to each that it has.
  std::optional<int> dialnorm_lufs = {};
  int dialnorm_shift_db = 0;
  // What the level did, when it was last applied.
  std::optional<Limiting> limiting = {};
  std::optional<Limiting> levelling = {};
};

struct PlannedTrack {
  bool is_ac3() const { return codec == "ac3" || codec == "eac3"; }
  // Whether the programme has all its channels.
  bool is_whole() const;

  size_t index = 0;
  std::string codec = {};
  bool is_stored_as_pcm = false;
  bool is_lossless = false;
  AudioFormat format = {};  // In WAVE order, as are the labels.
  ChannelLabels labels = {};
};

struct Plan {
  // Reads what the tracks of `selection`, which is of one programme, are.
  static absl::StatusOr<Plan> Make(const MediaInput& input,
                                   const Selection& selection,
                                   JobContext& context);

  bool is_one_track() const {
    return tracks.size() == 1 && tracks[0].is_whole();
  }
  bool changes_audio() const;
  bool sets_dialnorm() const;

  Selection selection = {};
  std::string container = {};
  std::vector<PlannedTrack> tracks = {};
  bool is_carried = false;              // Coded audio in PCM, by SMPTE ST 337.
  bool is_damaged = false;              // Where it was measured.
  std::vector<Stretch> stretches = {};  // In order of time, and apart.
};

}  // namespace loudmill

#endif  // MEDIA_FIX_PLAN_H_

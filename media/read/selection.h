#ifndef MEDIA_READ_SELECTION_H_
#define MEDIA_READ_SELECTION_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "media/job_context.h"

namespace loudmill {

// Which of an input's audio a job works on.
struct Selection {
  uint32_t track = 0;       // Counted from 1; 0 means the first.
  bool all_tracks = false;  // Each as a programme.
  // What the channels are, in place of what the file says. Each entry makes a
  // programme of the next channels; see ParseChannelLabels().
  std::vector<std::string> channels = {};
  // Further files of the same programme, which `channels` must reach.
  std::vector<MediaInput> more_inputs = {};
  double start_seconds = 0;
  std::optional<double> duration_seconds = {};  // Absent: all the rest.
  bool dual_mono = false;  // Mono is played from both L and R.
  // Set by ForEachProgramme(), which wants SeveralProgrammesError() for a track
  // that states several.
  bool splits_track = false;

  // A service of a multiplex, by number or name. Tracks then count within it.
  std::string service = {};
  // `more_inputs` go on where the input ends, as one recording.
  bool join = false;

  bool is_several_programmes() const {
    return all_tracks || channels.size() > 1;
  }
  bool is_excerpt() const { return start_seconds > 0 || duration_seconds; }
  bool operator==(const Selection&) const = default;
};

}  // namespace loudmill

#endif  // MEDIA_READ_SELECTION_H_

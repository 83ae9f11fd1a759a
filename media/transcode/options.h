// What a transcode is asked for, and what it tells of each file.

#ifndef MEDIA_TRANSCODE_OPTIONS_H_
#define MEDIA_TRANSCODE_OPTIONS_H_

#include <optional>
#include <string>
#include <vector>

#include "analysis/compliance/profile.h"
#include "analysis/figures.h"
#include "analysis/gain/limiter.h"
#include "media/job_context.h"
#include "media/read/audio_tally.h"
#include "media/read/listener.h"
#include "media/read/selection.h"
#include "media/transcode/output_format.h"

namespace loudmill {

struct FileToTranscode {
  MediaInput input = {};
  Destination destination = {};
  // It may prove not to be media, as a folder's cover image does. It then has
  // an error of its own, and the album goes on without it.
  bool may_be_other = false;
  // If `destination` is a manifest: the files that it lists.
  std::vector<Rung> ladder = {};
};

// The level to bring the audio to. With neither a profile nor a target, the
// level is kept.
struct Normalisation {
  std::optional<Profile> profile = {};
  // In place of the profile's.
  std::optional<double> target_lufs = {};
  std::optional<double> max_true_peak_dbtp = {};
  bool may_limit = true;
  // Where the profile's limits on short-term loudness or range are broken.
  bool may_level = false;
};

struct TranscodeOptions {
  // Several are an album: they get one gain, and all fail or all succeed.
  std::vector<FileToTranscode> files = {};
  Selection selection = {};
  Listening listening = {};
  OutputSettings output = {};
  Normalisation normalisation = {};
};

struct TranscodedFile {
  struct Measured {
    AudioDescription audio = {};
    LoudnessFigures figures = {};
  };

  std::string output_name = {};
  Measured before = {};  // After any downmix and change of rate.
  Measured after = {};   // As decoded from the file that was written.
  std::optional<double> gain_db = {};      // Absent if it was not normalised.
  std::optional<Limiting> limiting = {};   // Present if the limiter acted.
  std::optional<Limiting> levelling = {};  // Likewise for the leveller.
  // Of all the outputs together, if there are several.
  std::optional<LoudnessFigures> album_figures = {};
  std::vector<std::string> warnings = {};
};

}  // namespace loudmill

#endif  // MEDIA_TRANSCODE_OPTIONS_H_

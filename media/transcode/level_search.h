// Finds the gain, and the limiter's ceilings, at which encoded files meet a
// loudness target and a true-peak limit.

#ifndef MEDIA_TRANSCODE_LEVEL_SEARCH_H_
#define MEDIA_TRANSCODE_LEVEL_SEARCH_H_

#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

namespace loudmill {

struct Level {
  double gain_db = 0;
  std::optional<double> ceiling_dbtp = {};  // The limiter's, if it is needed.
};

struct LevelProblem {
  double needed_gain_db = 0;  // The target less the loudness of the input.
  double max_true_peak_dbtp = 0;
  bool may_limit = true;
  // Each file's true peak. Absent for one that passes through as it is.
  std::vector<std::optional<double>> peaks_dbtp;
};

struct LevelOutcome {
  double shortfall_lu = 0;  // The target less the loudness of all the files.
  std::vector<std::optional<double>> peaks_dbtp;
};

// Gives the outcome of one level for each file.
using LevelTrial =
    absl::FunctionRef<absl::StatusOr<LevelOutcome>(std::span<const Level>)>;

// Calls `encode` until its outcome is within 0.1 LU and under the limit, and
// returns those levels. `rehearse` leaves the codec out, and so is quicker.
// FAILED_PRECONDITION says why there are no such levels.
absl::StatusOr<std::vector<Level>> SearchLevels(const LevelProblem& problem,
                                                LevelTrial rehearse,
                                                LevelTrial encode);

}  // namespace loudmill

#endif  // MEDIA_TRANSCODE_LEVEL_SEARCH_H_

// Finds the gain, the limiter's ceilings and the leveller's cuts at which
// encoded programmes meet a loudness target and their other limits.

#ifndef MEDIA_LEVEL_LEVEL_SEARCH_H_
#define MEDIA_LEVEL_LEVEL_SEARCH_H_

#include <cmath>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "analysis/figures.h"
#include "media/level/level.h"

namespace loudmill {

// What the search needs to know of a programme's course: 8 bytes for each
// 100 ms. Give it every hop of a Meter.
struct LevelLog {
  // MeterOptions::report_peaks_above_dbtp must be this far under the limit.
  static constexpr double kPeakReachDb = 0.2;

  void Add(const Hop& hop);

  std::vector<float> powers;
  std::vector<float> true_peaks;  // Amplitudes.
};

// Several programmes are an album, and get one gain.
struct LevelProblem {
  double needed_gain_db = 0;  // The target less the loudness of the input.
  double max_true_peak_dbtp = 0;
  bool may_limit = true;
  // Each one's true peak. Absent for one that passes through as it is.
  std::vector<std::optional<double>> peaks_dbtp = {};
  // With a log of each input, the leveller acts where these limits are broken.
  std::vector<LevelLog> logs = {};
  std::optional<double> max_short_term_lufs = {};
  std::optional<double> max_momentary_lufs = {};
  std::optional<double> max_range_lu = {};
};

struct LevelOutcome {
  double shortfall_lu = 0;  // The target less the loudness of them all.
  std::vector<LoudnessFigures> figures = {};  // Of each.
  // With a log of each output, a codec's overshoots are cut only where they
  // are. Without, the ceiling is lowered throughout.
  std::vector<LevelLog> logs = {};
};

// Gives the outcome of one level for each programme.
using LevelTrial =
    absl::FunctionRef<absl::StatusOr<LevelOutcome>(std::span<const Level>)>;

// Encode at levels() and Report() what came of it, until that says true. Each
// FAILED_PRECONDITION says why there are no such levels.
class LevelSearch {
 public:
  explicit LevelSearch(LevelProblem problem);

  // Comes close by trials that leave the codec out, and so are quicker. It
  // makes none if a gain alone will do.
  absl::Status Rehearse(LevelTrial rehearse);

  absl::StatusOr<std::vector<Level>> levels() const;

  // Whether `outcome` is within 0.1 LU of the target and under every limit.
  absl::StatusOr<bool> Report(const LevelOutcome& outcome);

 private:
  // What has been learnt of one programme.
  struct Allowances {
    double overshoot_db = 0;                // Of true peaks, throughout.
    std::map<size_t, double> peak_cuts_db;  // By the step of the log.
    // How far under each limit the leveller aims; absent while it is kept.
    std::optional<double> short_term_lu;
    std::optional<double> momentary_lu;
    std::optional<double> range_lu;
    std::optional<double> range_ceiling_lufs;  // Which follows from that.
  };
  struct Point {
    double gain_db;
    double shortfall_lu;
  };

  std::vector<float> LevellerCuts(size_t index, double gain_db) const;
  void PredictLevelling();
  void CorrectGain(double shortfall_lu);
  void ForgetTrials();
  // Each returns the excess, and allows for it.
  double NoteDynamics(size_t index, const LoudnessFigures& figures);
  double NoteOvershoot(size_t index, const Level& level,
                       const LevelOutcome& outcome);

  LevelProblem problem_;
  std::vector<Allowances> allowances_;
  double gain_db_;
  double leveller_make_up_db_ = 0;
  double slope_ = 1;
  std::optional<Point> last_;
  // The gain lies between those that were too low and too high.
  double low_db_ = -HUGE_VAL;
  double high_db_ = HUGE_VAL;
  int encodings_ = 0;
};

// The whole search. The levels are those of the last call of `encode`.
absl::StatusOr<std::vector<Level>> SearchLevels(LevelProblem problem,
                                                LevelTrial rehearse,
                                                LevelTrial encode);

}  // namespace loudmill

#endif  // MEDIA_LEVEL_LEVEL_SEARCH_H_

#include "media/transcode/level_search.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "audio/status.h"

namespace loudmill {
namespace {

constexpr double kToleranceLu = 0.1;
// Aiming closer leaves room for other meters, and for rounding to a tenth.
constexpr double kAimLu = 0.04;
constexpr int kAimedTrials = 3;
constexpr int kMostTrials = 12;
constexpr double kCeilingMarginDb = 0.02;
// Beyond this the limiter no longer trims peaks, but crushes the programme.
constexpr double kMostMakeUpDb = 12;

class Search {
 public:
  explicit Search(const LevelProblem& problem)
      : problem_(problem),
        // Audio that is on target stays bit for bit as it is.
        gain_db_(std::abs(problem.needed_gain_db) <= kAimLu
                     ? 0
                     : problem.needed_gain_db),
        overshoots_db_(problem.peaks_dbtp.size()) {}

  absl::StatusOr<std::vector<Level>> Levels() const {
    std::vector<Level> levels(overshoots_db_.size());
    for (size_t i = 0; i < levels.size(); ++i) {
      if (!problem_.peaks_dbtp[i]) continue;
      levels[i].gain_db = gain_db_;
      const double room_dbtp = problem_.max_true_peak_dbtp - overshoots_db_[i];
      const double excess_db = *problem_.peaks_dbtp[i] + gain_db_ - room_dbtp;
      if (excess_db <= 0) continue;
      if (!problem_.may_limit) {
        return absl::FailedPreconditionError(
            absl::StrFormat("a gain of %+.1f dB would put the true peak %.2f "
                            "dB over the limit of %.1f dBTP, "
                            "and limiting is not allowed",
                            gain_db_, excess_db, problem_.max_true_peak_dbtp));
      }
      levels[i].ceiling_dbtp = room_dbtp - kCeilingMarginDb;
    }
    if (gain_db_ <= problem_.needed_gain_db + kMostMakeUpDb) return levels;
    return absl::FailedPreconditionError(
        absl::StrFormat("the target is out of reach under a limit of %.1f "
                        "dBTP: it would take more than "
                        "%.0f dB of gain to make up for the limiter",
                        problem_.max_true_peak_dbtp, kMostMakeUpDb));
  }

  // Under a limiter, a decibel of gain gives less than a decibel of loudness.
  void CorrectGain(double shortfall_lu) {
    if (last_ && std::abs(gain_db_ - last_->gain_db) > 1e-3) {
      slope_ = std::clamp(
          (last_->shortfall_lu - shortfall_lu) / (gain_db_ - last_->gain_db),
          0.1, 1.0);
    }
    last_ = {gain_db_, shortfall_lu};
    gain_db_ += shortfall_lu / slope_;
  }

  // Learns how far the codec raises peaks. Returns the worst excess.
  double NoteOvershoots(std::span<const Level> levels,
                        const LevelOutcome& outcome, int trial) {
    double worst_db = 0;
    for (size_t i = 0; i < levels.size(); ++i) {
      if (!problem_.peaks_dbtp[i] ||
          outcome.peaks_dbtp[i] <= problem_.max_true_peak_dbtp)
        continue;
      worst_db = std::max(worst_db,
                          *outcome.peaks_dbtp[i] - problem_.max_true_peak_dbtp);
      const double fed_dbtp = levels[i].ceiling_dbtp.value_or(
          *problem_.peaks_dbtp[i] + levels[i].gain_db);
      // Each new encoding errs anew, so the allowance grows.
      overshoots_db_[i] = *outcome.peaks_dbtp[i] - fed_dbtp + 0.05 * trial;
      ForgetLastTrial();
    }
    return worst_db;
  }

  void ForgetLastTrial() { last_.reset(); }

 private:
  struct Point {
    double gain_db;
    double shortfall_lu;
  };

  const LevelProblem& problem_;
  double gain_db_;
  double slope_ = 1;
  std::optional<Point> last_;
  std::vector<double> overshoots_db_;
};

bool AnyIsLimited(std::span<const Level> levels) {
  return std::any_of(levels.begin(), levels.end(), [](const Level& level) {
    return level.ceiling_dbtp.has_value();
  });
}

}  // namespace

absl::StatusOr<std::vector<Level>> SearchLevels(const LevelProblem& problem,
                                                LevelTrial rehearse,
                                                LevelTrial encode) {
  Search search(problem);
  for (int trial = 0; trial < kMostTrials; ++trial) {
    ASSIGN_OR_RETURN(const std::vector<Level> levels, search.Levels());
    if (!AnyIsLimited(levels)) break;
    ASSIGN_OR_RETURN(const LevelOutcome outcome, rehearse(levels));
    if (std::abs(outcome.shortfall_lu) <= kAimLu / 2) break;
    search.CorrectGain(outcome.shortfall_lu);
  }
  search.ForgetLastTrial();

  for (int trial = 1;; ++trial) {
    ASSIGN_OR_RETURN(std::vector<Level> levels, search.Levels());
    ASSIGN_OR_RETURN(const LevelOutcome outcome, encode(levels));
    const double miss_lu = std::abs(outcome.shortfall_lu);
    const bool is_on_target =
        miss_lu <= (trial <= kAimedTrials ? kAimLu : kToleranceLu);
    if (!is_on_target) search.CorrectGain(outcome.shortfall_lu);
    const double excess_db = search.NoteOvershoots(levels, outcome, trial);
    if (is_on_target && excess_db == 0) return levels;
    if (trial < kMostTrials) continue;
    return absl::FailedPreconditionError(absl::StrFormat(
        "after %d encodings the output still misses the target by %.2f LU and "
        "passes the "
        "true-peak limit by %.2f dB; a higher bit rate may help",
        trial, miss_lu, excess_db));
  }
}

}  // namespace loudmill

#include "media/level/level_search.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "analysis/peak/decibels.h"
#include "audio/status.h"

namespace loudmill {
namespace {

constexpr double kToleranceLu = 0.1;
// Aiming closer leaves room for other meters, and for rounding to a tenth.
constexpr double kAimLu = 0.04;
constexpr int kAimedTrials = 3;
constexpr int kMostTrials = 12;
constexpr double kCeilingMarginDb = 0.02;
constexpr double kLevellerMarginLu = 0.1;
// Beyond this the limiter no longer trims peaks, but crushes the programme.
constexpr double kMostMakeUpDb = 12;
// And the leveller makes another programme of it.
constexpr double kMostLevellerCutDb = 24;
// A container that cannot mark priming delays the output by up to this.
constexpr double kMostPrimingSeconds = 0.07;

double Excess(std::optional<double> value, std::optional<double> limit) {
  return value && limit ? std::max(0.0, *value - *limit) : 0;
}

}  // namespace

void LevelLog::Add(const Hop& hop) {
  const size_t step = hop.index / kHopsPerReading;
  powers.resize(step + 1);
  true_peaks.resize(step + 1);
  powers[step] += static_cast<float>(hop.power / kHopsPerReading);
  true_peaks[step] = std::max(true_peaks[step], hop.true_peak);
}

LevelSearch::LevelSearch(LevelProblem problem)
    : problem_(std::move(problem)),
      allowances_(problem_.peaks_dbtp.size()),
      // Audio that is on target stays bit for bit as it is.
      gain_db_(std::abs(problem_.needed_gain_db) <= kAimLu
                   ? 0
                   : problem_.needed_gain_db) {
  PredictLevelling();
}

std::vector<float> LevelSearch::LevellerCuts(size_t index,
                                             double gain_db) const {
  if (index >= problem_.logs.size()) return {};
  const Allowances& allowed = allowances_[index];
  const auto ceiling = [&](std::optional<double> limit_lufs,
                           std::optional<double> margin_lu) {
    if (!limit_lufs || !margin_lu) return std::optional<double>();
    return std::optional(*limit_lufs - *margin_lu - gain_db);
  };
  LoudnessCeilings ceilings = {
      ceiling(problem_.max_short_term_lufs, allowed.short_term_lu),
      ceiling(problem_.max_momentary_lufs, allowed.momentary_lu)};
  if (allowed.range_ceiling_lufs) {
    ceilings.short_term_lufs =
        std::min(*allowed.range_ceiling_lufs,
                 ceilings.short_term_lufs.value_or(HUGE_VAL));
  }
  return PlanCuts(problem_.logs[index].powers, ceilings);
}

// The leveller takes loudness that the gain must make up, for which it cuts
// deeper. The logs tell where that ends, without a pass over the audio.
void LevelSearch::PredictLevelling() {
  bool is_needed = false;
  Measurement plain;
  for (size_t i = 0; i < problem_.logs.size(); ++i) {
    const Measurement one = PredictLevelled(problem_.logs[i].powers, {});
    plain.Merge(one);
    LoudnessFigures figures = one.Figures();
    for (auto* lufs :
         {&figures.max_short_term_lufs, &figures.max_momentary_lufs}) {
      if (*lufs) **lufs += gain_db_;
    }
    is_needed |= NoteDynamics(i, figures) > 0;
  }
  if (!is_needed) return;
  const double target_lufs =
      plain.Figures().integrated_lufs.value_or(0) + problem_.needed_gain_db;
  double low_db = problem_.needed_gain_db;
  double high_db = low_db + kMostLevellerCutDb;
  while (high_db - low_db > kAimLu / 4) {
    gain_db_ = (low_db + high_db) / 2;
    Measurement all;
    for (size_t i = 0; i < problem_.logs.size(); ++i) {
      all.Merge(
          PredictLevelled(problem_.logs[i].powers, LevellerCuts(i, gain_db_)));
    }
    const double lufs = all.Figures().integrated_lufs.value_or(-HUGE_VAL);
    (lufs + gain_db_ < target_lufs ? low_db : high_db) = gain_db_;
  }
  leveller_make_up_db_ = gain_db_ - problem_.needed_gain_db;
}

absl::StatusOr<std::vector<Level>> LevelSearch::levels() const {
  std::vector<Level> levels(allowances_.size());
  for (size_t i = 0; i < levels.size(); ++i) {
    if (!problem_.peaks_dbtp[i]) continue;
    Level& level = levels[i];
    level = {.gain_db = gain_db_,
             .leveller_cuts_db = LevellerCuts(i, gain_db_)};
    const bool is_levelled = !level.leveller_cuts_db.empty();
    if (is_levelled &&
        std::ranges::max(level.leveller_cuts_db) > kMostLevellerCutDb) {
      return absl::FailedPreconditionError(absl::StrFormat(
          "the limits on short-term loudness and range are out of reach: the "
          "leveller would cut more than %.0f dB",
          kMostLevellerCutDb));
    }
    const Allowances& allowed = allowances_[i];
    const double room_dbtp = problem_.max_true_peak_dbtp - allowed.overshoot_db;
    const double excess_db = *problem_.peaks_dbtp[i] + gain_db_ - room_dbtp;
    if (excess_db <= 0 && allowed.peak_cuts_db.empty()) continue;
    if (!problem_.may_limit) {
      // The leveller may lower the peak enough, which only a trial tells.
      if (is_levelled && allowed.overshoot_db == 0) continue;
      return absl::FailedPreconditionError(absl::StrFormat(
          "a gain of %+.1f dB would put the true peak %.2f dB over the limit "
          "of %.1f dBTP, and limiting is not allowed",
          gain_db_, excess_db, problem_.max_true_peak_dbtp));
    }
    level.ceiling_dbtp = room_dbtp - kCeilingMarginDb;
    for (const auto& [step, cut_db] : allowed.peak_cuts_db) {
      const double seconds = static_cast<double>(step) * kLevellerStepSeconds;
      level.peak_cuts.push_back({seconds - kMostPrimingSeconds,
                                 seconds + kLevellerStepSeconds, cut_db});
    }
  }
  if (gain_db_ <=
      problem_.needed_gain_db + leveller_make_up_db_ + kMostMakeUpDb)
    return levels;
  return absl::FailedPreconditionError(absl::StrFormat(
      "the target is out of reach under a limit of %.1f dBTP: it would take "
      "more than %.0f dB of gain to make up for the limiter",
      problem_.max_true_peak_dbtp, kMostMakeUpDb));
}

// Under a limiter, a decibel of gain gives less than a decibel of loudness.
void LevelSearch::CorrectGain(double shortfall_lu) {
  if (last_ && std::abs(gain_db_ - last_->gain_db) > 1e-3) {
    slope_ = std::clamp(
        (last_->shortfall_lu - shortfall_lu) / (gain_db_ - last_->gain_db), 0.1,
        1.0);
  }
  last_ = {gain_db_, shortfall_lu};
  (shortfall_lu > 0 ? low_db_ : high_db_) = gain_db_;
  gain_db_ += shortfall_lu / slope_;
  if (gain_db_ <= low_db_ || gain_db_ >= high_db_)
    gain_db_ = (low_db_ + high_db_) / 2;
}

void LevelSearch::ForgetTrials() {
  last_.reset();
  low_db_ = -HUGE_VAL;
  high_db_ = HUGE_VAL;
}

double LevelSearch::NoteDynamics(size_t index, const LoudnessFigures& figures) {
  if (index >= problem_.logs.size() || !problem_.peaks_dbtp[index]) return 0;
  const auto note = [](double excess_lu, std::optional<double>& margin_lu) {
    if (excess_lu > 0)
      margin_lu = kLevellerMarginLu + (margin_lu ? *margin_lu + excess_lu : 0);
    return excess_lu;
  };
  Allowances& allowed = allowances_[index];
  const double range_lu =
      note(Excess(figures.range_lu, problem_.max_range_lu), allowed.range_lu);
  if (range_lu > 0) {
    allowed.range_ceiling_lufs = CeilingForRange(
        problem_.logs[index].powers,
        problem_.max_range_lu.value_or(0) - allowed.range_lu.value_or(0));
  }
  return std::max(
      {range_lu,
       note(Excess(figures.max_short_term_lufs, problem_.max_short_term_lufs),
            allowed.short_term_lu),
       note(Excess(figures.max_momentary_lufs, problem_.max_momentary_lufs),
            allowed.momentary_lu)});
}

// A codec overshoots far in a few places and a little in many, and each new
// encoding errs anew. So those places are cut, and the ceiling sinks slowly.
double LevelSearch::NoteOvershoot(size_t index, const Level& level,
                                  const LevelOutcome& outcome) {
  const double limit_dbtp = problem_.max_true_peak_dbtp;
  const std::optional<double> peak_dbtp = problem_.peaks_dbtp[index];
  const double excess_db =
      Excess(outcome.figures[index].true_peak_dbtp, limit_dbtp);
  if (!peak_dbtp || excess_db == 0) return 0;
  Allowances& allowed = allowances_[index];
  const double margin_db = 0.05 * encodings_;
  if (!problem_.may_limit || index >= outcome.logs.size() ||
      outcome.logs[index].true_peaks.empty() || encodings_ > kMostTrials / 2) {
    const double fed_dbtp = std::min(level.ceiling_dbtp.value_or(HUGE_VAL),
                                     *peak_dbtp + level.gain_db);
    allowed.overshoot_db = limit_dbtp + excess_db - fed_dbtp + margin_db;
    return excess_db;
  }
  const std::vector<float>& peaks = outcome.logs[index].true_peaks;
  for (size_t step = 0; step < peaks.size(); ++step) {
    const double over_db = Excess(DecibelsFromAmplitude(peaks[step]),
                                  limit_dbtp - LevelLog::kPeakReachDb);
    if (over_db > 0) allowed.peak_cuts_db[step] += over_db + margin_db;
  }
  allowed.overshoot_db += margin_db;
  return excess_db;
}

absl::Status LevelSearch::Rehearse(LevelTrial rehearse) {
  for (int trial = 0; trial < kMostTrials; ++trial) {
    ASSIGN_OR_RETURN(const std::vector<Level> tried, levels());
    if (std::ranges::all_of(tried, &Level::is_gain_alone)) break;
    ASSIGN_OR_RETURN(const LevelOutcome outcome, rehearse(tried));
    double excess_lu = 0;
    for (size_t i = 0; i < tried.size(); ++i)
      excess_lu += NoteDynamics(i, outcome.figures[i]);
    if (std::abs(outcome.shortfall_lu) > kAimLu / 2) {
      CorrectGain(outcome.shortfall_lu);
    } else if (excess_lu == 0) {
      break;
    }
    if (excess_lu > 0) ForgetTrials();
  }
  ForgetTrials();
  return absl::OkStatus();
}

absl::StatusOr<bool> LevelSearch::Report(const LevelOutcome& outcome) {
  ASSIGN_OR_RETURN(const std::vector<Level> tried, levels());
  ++encodings_;
  double excess_db = 0;
  for (size_t i = 0; i < tried.size(); ++i) {
    excess_db = std::max({excess_db, NoteOvershoot(i, tried[i], outcome),
                          NoteDynamics(i, outcome.figures[i])});
  }
  const double miss_lu = std::abs(outcome.shortfall_lu);
  const bool is_on_target =
      miss_lu <= (encodings_ <= kAimedTrials ? kAimLu : kToleranceLu);
  if (is_on_target && excess_db == 0) return true;
  if (encodings_ == kMostTrials) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "after %d encodings the output still misses the target by %.2f LU and "
        "passes a limit by %.2f dB; a higher bit rate may help",
        encodings_, miss_lu, excess_db));
  }
  if (miss_lu > kAimLu) CorrectGain(outcome.shortfall_lu);
  if (excess_db > 0) ForgetTrials();
  return false;
}

absl::StatusOr<std::vector<Level>> SearchLevels(LevelProblem problem,
                                                LevelTrial rehearse,
                                                LevelTrial encode) {
  LevelSearch search(std::move(problem));
  RETURN_IF_ERROR(search.Rehearse(rehearse));
  for (;;) {
    ASSIGN_OR_RETURN(std::vector<Level> levels, search.levels());
    ASSIGN_OR_RETURN(const LevelOutcome outcome, encode(levels));
    ASSIGN_OR_RETURN(const bool is_done, search.Report(outcome));
    if (is_done) return levels;
  }
}

}  // namespace loudmill

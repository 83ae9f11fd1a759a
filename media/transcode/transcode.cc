#include "media/transcode/transcode.h"

#include <memory>
#include <vector>

#include "absl/strings/str_format.h"
#include "analysis/compliance/terms.h"
#include "audio/reason.h"
#include "media/read/input_bytes.h"
#include "media/read/media_file.h"
#include "media/transcode/conversion.h"

namespace loudmill {
namespace {

constexpr double kUsualMaxTruePeakDbtp = -1;

// What to normalise to; nothing if the level is kept.
absl::StatusOr<std::optional<Profile>> GoalOf(const Normalisation& level) {
  if (!level.profile && !level.target_lufs) {
    if (!level.max_true_peak_dbtp && level.may_limit && !level.may_level)
      return std::nullopt;
    return absl::InvalidArgumentError(
        "a true-peak limit or the leveller needs a profile or a target "
        "loudness");
  }
  Profile goal = level.profile.value_or(Profile());
  if (level.target_lufs) {
    goal.target_lufs = *level.target_lufs;
    goal.fallback_target_lufs.reset();
  }
  goal.max_true_peak_dbtp = level.max_true_peak_dbtp.value_or(
      goal.max_true_peak_dbtp.value_or(kUsualMaxTruePeakDbtp));
  if (goal.target_lufs >= -60 && goal.target_lufs <= 0 &&
      *goal.max_true_peak_dbtp >= -60 && *goal.max_true_peak_dbtp <= 0) {
    return goal;
  }
  return absl::InvalidArgumentError(
      "the target and the true-peak limit must each be -60 to 0");
}

// The files of one job, which share a gain.
class Batch {
 public:
  explicit Batch(std::optional<Profile> goal) : goal_(std::move(goal)) {}

  void Add(std::unique_ptr<Conversion> conversion, TranscodedFile& result) {
    files_.push_back({std::move(conversion), &result});
  }

  absl::Status Run(const Normalisation& means) {
    std::vector<Level> levels(files_.size());
    Measurement input;
    LevelProblem problem = {.may_limit = means.may_limit};
    for (const File& file : files_) {
      input.Merge(file.conversion->before());
      if (means.may_level) problem.logs.push_back(file.conversion->input_log());
      problem.peaks_dbtp.push_back(
          IsNormalised(file)
              ? file.conversion->before().Figures().true_peak_dbtp
              : std::nullopt);
    }
    if (goal_ && input.Figures().integrated_lufs) {
      needed_gain_db_ = problem.needed_gain_db = ShortfallLu(input);
      problem.max_true_peak_dbtp = *goal_->max_true_peak_dbtp;
      const Limits limits = TermsFor(*goal_, input.Figures()).limits;
      problem.max_short_term_lufs = limits.max_short_term_lufs;
      problem.max_momentary_lufs = limits.max_momentary_lufs;
      problem.max_range_lu = limits.max_range_lu;
      ASSIGN_OR_RETURN(levels, Search(problem));
    } else {
      RETURN_IF_ERROR(Try(levels, /*encodes=*/true).status());
    }
    return Deliver(levels);
  }

 private:
  struct File {
    std::unique_ptr<Conversion> conversion;
    TranscodedFile* result;
  };

  bool IsNormalised(const File& file) const {
    return goal_ && file.conversion->before().Figures().integrated_lufs;
  }

  double ShortfallLu(const Measurement& measurement) const {
    const Terms terms = TermsFor(*goal_, measurement.Figures());
    return terms.limits.target_lufs - terms.judged_lufs.value_or(-70);
  }

  // The loudness by which a player should level the file.
  std::optional<double> ExpectedLufs(const File& file) const {
    const LoudnessFigures figures = file.conversion->before().Figures();
    if (IsNormalised(file))
      return *TermsFor(*goal_, figures).judged_lufs + needed_gain_db_;
    return AnchorLufs(figures) ? AnchorLufs(figures) : figures.integrated_lufs;
  }

  absl::StatusOr<std::vector<Level>> Search(const LevelProblem& problem) {
    absl::Status file_error;  // These already name their file.
    const auto trial = [&](bool encodes) {
      return [&, encodes](std::span<const Level> levels) {
        auto outcome = Try(levels, encodes);
        file_error = outcome.status();
        return outcome;
      };
    };
    auto levels = SearchLevels(problem, trial(false), trial(true));
    if (levels.ok() || !file_error.ok()) return levels;
    return At(files_.size() == 1 ? files_[0].conversion->input().display_name()
                                 : "the album",
              levels.status());
  }

  absl::StatusOr<LevelOutcome> Try(std::span<const Level> levels,
                                   bool encodes) {
    LevelOutcome outcome;
    output_ = {};
    for (size_t i = 0; i < files_.size(); ++i) {
      Conversion& conversion = *files_[i].conversion;
      if (encodes) {
        RETURN_IF_ERROR(
            At(conversion.input().display_name(),
               conversion.Encode(levels[i], ExpectedLufs(files_[i]))));
      }
      ASSIGN_OR_RETURN(const Measurement measured,
                       encodes ? conversion.after()
                               : NamingInput(conversion.input(),
                                             conversion.Rehearse(levels[i])));
      output_.Merge(measured);
      outcome.figures.push_back(measured.Figures());
      if (encodes) outcome.logs.push_back(conversion.output_log());
    }
    if (goal_) outcome.shortfall_lu = ShortfallLu(output_);
    return outcome;
  }

  absl::Status Deliver(std::span<const Level> levels) {
    for (size_t i = 0; i < files_.size(); ++i) {
      const File& file = files_[i];
      ASSIGN_OR_RETURN(*file.result, NamingInput(file.conversion->input(),
                                                 file.conversion->Finish()));
      if (files_.size() > 1) file.result->album_figures = output_.Figures();
      if (IsNormalised(file)) file.result->gain_db = levels[i].gain_db;
      if (goal_) Remark(file);
    }
    for (const File& file : files_) {
      RETURN_IF_ERROR(At(file.result->output_name, file.conversion->Commit()));
    }
    return absl::OkStatus();
  }

  void Remark(const File& file) const {
    if (!IsNormalised(file)) {
      file.result->warnings.push_back(
          file.result->before.audio.duration_seconds < 0.4
              ? "not normalised: a clip under 400 ms has no loudness"
              : "not normalised: it is silent, or wholly under the gate of -70 "
                "LUFS");
      return;
    }
    const LoudnessFigures figures = file.conversion->after().Figures();
    const Terms terms = TermsFor(*goal_, figures);
    if (!terms.fallback_note.empty())
      file.result->warnings.push_back(terms.fallback_note);
    const auto note_excess = [&](const char* name, std::optional<double> value,
                                 std::optional<double> limit) {
      if (!limit || value <= limit) return;
      file.result->warnings.push_back(
          absl::StrFormat("its %s of %.1f is over the profile's %.1f, which a "
                          "constant gain cannot mend; the leveller can",
                          name, *value, *limit));
    };
    note_excess("short-term loudness", figures.max_short_term_lufs,
                terms.limits.max_short_term_lufs);
    note_excess("momentary loudness", figures.max_momentary_lufs,
                terms.limits.max_momentary_lufs);
    note_excess("loudness range", figures.range_lu, terms.limits.max_range_lu);
  }

  std::optional<Profile> goal_;
  std::vector<File> files_;
  double needed_gain_db_ = 0;
  Measurement output_;  // Of the latest trial.
};

}  // namespace

absl::StatusOr<TranscodedFiles> Transcode(const TranscodeOptions& options,
                                          JobContext& context) {
  if (options.files.empty())
    return absl::InvalidArgumentError("there is no file to transcode");
  ASSIGN_OR_RETURN(const std::optional<Profile> goal,
                   GoalOf(options.normalisation));
  RereadingContext rereading(context);
  TranscodedFiles results(options.files.size(), TranscodedFile());
  Batch batch(goal);
  for (size_t i = 0; i < results.size(); ++i) {
    const FileToTranscode& file = options.files[i];
    auto conversion = NamingInput(
        file.input, Conversion::Start(options, file, goal, rereading));
    if (conversion.ok()) {
      batch.Add(*std::move(conversion), *results[i]);
    } else if (file.may_be_other &&
               ReasonOf(conversion.status()) == Reason::kNotMedia) {
      results[i] = conversion.status();
    } else {
      return conversion.status();
    }
  }
  RETURN_IF_ERROR(batch.Run(options.normalisation));
  return results;
}

}  // namespace loudmill

#include "service/jobs/transcode/transcode.h"

#include <memory>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "analysis/compliance/terms.h"
#include "media/read/input_bytes.h"
#include "media/read/media_file.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/media_protos.h"
#include "service/jobs/profiles.h"
#include "service/jobs/transcode/conversion.h"

namespace loudmill {
namespace {

constexpr double kUsualMaxTruePeakDbtp = -1;

// What to normalise to; nothing if the request does not.
absl::StatusOr<std::optional<Profile>> RequestedGoal(
    const v1::TranscodeRequest& request) {
  Profile goal;
  if (!request.profile().empty() || request.has_profile_text()) {
    ASSIGN_OR_RETURN(goal, RequestedProfile(request));
  } else if (!request.has_target_lufs()) {
    if (!request.has_max_true_peak_dbtp() && !request.no_limiter())
      return std::nullopt;
    return absl::InvalidArgumentError(
        "a true-peak limit needs a profile or a target loudness");
  }
  if (request.has_target_lufs()) {
    goal.target_lufs = request.target_lufs();
    goal.fallback_target_lufs.reset();
  }
  goal.max_true_peak_dbtp =
      request.has_max_true_peak_dbtp()
          ? request.max_true_peak_dbtp()
          : goal.max_true_peak_dbtp.value_or(kUsualMaxTruePeakDbtp);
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

  void Add(std::unique_ptr<Conversion> conversion, v1::TranscodedFile& result) {
    files_.push_back({std::move(conversion), &result});
  }

  absl::Status Run(bool may_limit) {
    std::vector<Level> levels(files_.size());
    Measurement input;
    LevelProblem problem = {.may_limit = may_limit, .peaks_dbtp = {}};
    for (const File& file : files_) {
      input.Merge(file.conversion->before());
      problem.peaks_dbtp.push_back(
          IsNormalised(file)
              ? file.conversion->before().Figures().true_peak_dbtp
              : std::nullopt);
    }
    if (goal_ && input.Figures().integrated_lufs) {
      needed_gain_db_ = problem.needed_gain_db = ShortfallLu(input);
      problem.max_true_peak_dbtp = *goal_->max_true_peak_dbtp;
      ASSIGN_OR_RETURN(levels, Search(problem));
    } else {
      RETURN_IF_ERROR(Try(levels, /*encodes=*/true).status());
    }
    return Deliver(levels);
  }

 private:
  struct File {
    std::unique_ptr<Conversion> conversion;
    v1::TranscodedFile* result;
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
    return At(files_.size() == 1
                  ? FromProto(files_[0].conversion->media()).display_name()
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
            At(FromProto(conversion.media()).display_name(),
               conversion.Encode(levels[i], ExpectedLufs(files_[i]))));
      }
      ASSIGN_OR_RETURN(const Measurement measured,
                       encodes ? conversion.after()
                               : NamingInput(FromProto(conversion.media()),
                                             conversion.Rehearse(levels[i])));
      output_.Merge(measured);
      outcome.peaks_dbtp.push_back(measured.Figures().true_peak_dbtp);
    }
    if (goal_) outcome.shortfall_lu = ShortfallLu(output_);
    return outcome;
  }

  absl::Status Deliver(std::span<const Level> levels) {
    for (size_t i = 0; i < files_.size(); ++i) {
      const File& file = files_[i];
      RETURN_IF_ERROR(At(FromProto(file.conversion->media()).display_name(),
                         file.conversion->Finish(*file.result)));
      if (files_.size() > 1)
        *file.result->mutable_album_loudness() = ToProto(output_.Figures());
      if (IsNormalised(file))
        file.result->set_gain_db(RoundFigure(levels[i].gain_db));
      if (goal_) Remark(file);
    }
    for (const File& file : files_) {
      RETURN_IF_ERROR(At(file.result->output(), file.conversion->Commit()));
    }
    return absl::OkStatus();
  }

  void Remark(const File& file) const {
    if (!IsNormalised(file)) {
      file.result->add_warnings(
          file.result->before().audio().duration_seconds() < 0.4
              ? "not normalised: a clip under 400 ms has no loudness"
              : "not normalised: it is silent, or wholly under the gate of -70 "
                "LUFS");
      return;
    }
    const LoudnessFigures figures = file.conversion->after().Figures();
    const Terms terms = TermsFor(*goal_, figures);
    if (!terms.fallback_note.empty())
      file.result->add_warnings(terms.fallback_note);
    const auto note_excess = [&](const char* name, std::optional<double> value,
                                 std::optional<double> limit) {
      if (!limit || value <= limit) return;
      file.result->add_warnings(
          absl::StrFormat("its %s of %.1f is over the profile's %.1f, which a "
                          "constant gain cannot mend",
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

absl::StatusOr<v1::TranscodeResponse> RunTranscode(
    const v1::TranscodeRequest& request, JobContext& context) {
  if (request.files().empty())
    return absl::InvalidArgumentError("there is no file to transcode");
  ASSIGN_OR_RETURN(const std::optional<Profile> goal, RequestedGoal(request));
  RereadingContext rereading(context);
  v1::TranscodeResponse response;
  Batch batch(goal);
  for (const v1::TranscodeRequest::File& file : request.files()) {
    v1::TranscodedFile& result = *response.mutable_result()->add_files();
    auto conversion = NamingInput(
        FromProto(file.media()),
        Conversion::Start(request, file,
                          goal && goal->basis == Basis::kDialogue, rereading));
    if (conversion.ok()) {
      batch.Add(*std::move(conversion), result);
    } else if (file.may_be_other() &&
               absl::StrContains(conversion.status().message(),
                                 "not a media file")) {
      result.set_input(FromProto(file.media()).display_name());
      result.mutable_error()->set_code(
          absl::StatusCodeToString(conversion.status().code()));
      result.mutable_error()->set_message(
          std::string(conversion.status().message()));
    } else {
      return conversion.status();
    }
  }
  RETURN_IF_ERROR(batch.Run(!request.no_limiter()));
  return response;
}

}  // namespace loudmill

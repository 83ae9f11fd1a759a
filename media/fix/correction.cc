#include "media/fix/correction.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "analysis/meter.h"
#include "audio/for_each_block.h"
#include "codec/ac3/syncframe.h"
#include "media/read/programme.h"

namespace loudmill {
namespace {

constexpr int kMostMetadataTrials = 3;
constexpr int kMostSearches = 3;
// A gain that a limit sets stays this far under it, for other meters' sake.
constexpr double kMarginDb = 0.05;
// For a profile with no limit on peaks: integers must not clip.
constexpr double kFullScaleDbtp = 0;

// The first failure that `is_wanted` by its rule; null if there is none.
template <typename Predicate>
const Finding* FindFailure(const Judgement& judgement, Predicate is_wanted) {
  for (const Finding& finding : judgement.findings) {
    if (finding.severity == Severity::kFailure && is_wanted(finding.rule))
      return &finding;
  }
  return nullptr;
}

const Finding* FindFailure(const Judgement& judgement, Rule rule) {
  return FindFailure(judgement, [=](Rule other) { return other == rule; });
}

std::string FirstFailure(const Judgement& judgement) {
  const Finding* failure = FindFailure(judgement, [](Rule) { return true; });
  return failure != nullptr ? failure->message : "it fails";
}

// A fault of the recording, which a change of level could only hide.
bool IsFault(Rule rule) {
  return rule == Rule::kClipping || rule == Rule::kSilence ||
         rule == Rule::kDeadChannel || rule == Rule::kInvertedPhase ||
         rule == Rule::kDialogue || rule == Rule::kDamage ||
         rule == Rule::kSegment;
}

int NearestDialnorm(double lufs) {
  return static_cast<int>(std::clamp<double>(
      std::round(lufs), ac3::kLeastDialnormLufs, ac3::kMostDialnormLufs));
}

}  // namespace

Correction::Correction(const FixOptions& options, const Plan& plan,
                       TimeRange range, const Segment* segment)
    : options_(options),
      plan_(plan),
      profile_(options.check.profile),
      is_segment_(segment != nullptr),
      stretch_{range} {
  if (segment == nullptr || !segment->kind) return;
  profile_ = segment->kind == AirItem::Kind::kProgramme ? ForProgramme(profile_)
                                                        : ForAdverts(profile_);
}

std::optional<double> Correction::CodedLufs(
    const LoudnessFigures& figures) const {
  return TermsFor(profile_, figures).judged_lufs;
}

void Correction::Declare(const Verdict& verdict) {
  declares_ = !is_segment_;
  const Terms& terms = verdict.judgement.terms;
  const DialnormLog& sent = verdict.evidence.dialnorm;
  const std::optional<double> lufs = CodedLufs(verdict.evidence.figures);
  if (!has_dialnorm() || !lufs || !terms.judged_lufs) return;
  if (sent.change_count() > 0 && !is_segment_) {
    // Each part has its own, and one value for all would undo their work.
    if (!profile_.target_follows_dialnorm) return;
    stretch_.dialnorm_shift_db = static_cast<int>(
        std::lround(*terms.judged_lufs - terms.limits.target_lufs));
  } else if (sent.change_count() > 0 ||
             sent.prevailing_lufs() != NearestDialnorm(*lufs)) {
    stretch_.dialnorm_lufs = NearestDialnorm(*lufs);
  }
}

absl::StatusOr<std::optional<std::string>> Correction::Revise(
    const Verdict& failed, const Readers& readers) {
  const Judgement& judgement = failed.judgement;
  if (!judgement.terms.judged_lufs) return FirstFailure(judgement);
  if (const Finding* fault = FindFailure(judgement, IsFault)) {
    return absl::StrCat("no change of level mends this: ", fault->message);
  }
  if (!search_ && options_.method != FixMethod::kGain && TryMetadata(failed))
    return std::nullopt;
  if (const std::optional<std::string> reason = WhyNoGain()) {
    return absl::StrCat(FirstFailure(judgement), "; ", *reason);
  }
  const absl::Status status = NextLevel(failed, readers);
  if (absl::IsFailedPrecondition(status)) return std::string(status.message());
  RETURN_IF_ERROR(status);
  return std::nullopt;
}

bool Correction::TryMetadata(const Verdict& failed) {
  const Judgement& judgement = failed.judgement;
  const bool is_obeyed = profile_.target_follows_dialnorm &&
                         failed.evidence.dialnorm.prevailing_lufs().has_value();
  const Finding* too_loud = FindFailure(judgement, Rule::kProgramme);
  if (metadata_trials_++ == 0) {
    const bool is_misstated =
        FindFailure(judgement, Rule::kMetadata) != nullptr ||
        (is_obeyed && FindFailure(judgement, Rule::kLoudness) != nullptr);
    if (is_misstated) Declare(failed);
    if (declares_ || stretch_.sets_dialnorm()) return true;
  }
  // A higher dialnorm makes a receiver turn the advert down.
  if (too_loud == nullptr || !is_obeyed || !has_dialnorm() ||
      metadata_trials_ > kMostMetadataTrials) {
    return false;
  }
  stretch_.dialnorm_lufs =
      NearestDialnorm(failed.evidence.dialnorm.prevailing_lufs().value_or(0) +
                      std::ceil(too_loud->measured.value_or(0) -
                                too_loud->limit.value_or(0) - kMarginDb));
  return true;
}

std::optional<std::string> Correction::WhyNoGain() const {
  if (options_.method == FixMethod::kMetadata)
    return "metadata alone does not mend that";
  if (plan_.is_carried) {
    return absl::StrCat("that needs gain, which would destroy ",
                        plan_.tracks[0].codec, " that is carried as PCM");
  }
  if (plan_.is_damaged)
    return "that needs gain, and new audio would hide that the recording is "
           "damaged";
  return std::nullopt;
}

absl::Status Correction::NextLevel(const Verdict& failed,
                                   const Readers& readers) {
  if (!search_) {
    PoseProblem(failed);
    const bool has_dynamics_limit = problem_.max_short_term_lufs ||
                                    problem_.max_momentary_lufs ||
                                    problem_.max_range_lu;
    if (has_dynamics_limit && !failed.judgement.remedy.gain_alone_fixes) {
      ASSIGN_OR_RETURN(LevelOutcome plain, Measure(readers.original, {}));
      problem_.logs = std::move(plain.logs);
    }
    RETURN_IF_ERROR(StartSearch(readers.original));
  } else {
    const LoudnessFigures& figures = failed.evidence.figures;
    LevelOutcome outcome = {aim_lufs_ - CodedLufs(figures).value_or(aim_lufs_),
                            {figures}};
    if (figures.true_peak_dbtp > problem_.max_true_peak_dbtp) {
      ASSIGN_OR_RETURN(outcome, Measure(readers.draft, {}));
    }
    ASSIGN_OR_RETURN(const bool is_on_aim, search_->Report(outcome));
    if (is_on_aim) {
      // The aim has moved, as it does when the programme around an advert has.
      const double more_db = failed.judgement.remedy.gain_db.value_or(0);
      if (std::abs(more_db) < kMarginDb || searches_ == kMostSearches) {
        return absl::FailedPreconditionError(
            absl::StrCat("at the right level it still fails: ",
                         FirstFailure(failed.judgement)));
      }
      aim_lufs_ += more_db - kMarginDb;
      problem_.needed_gain_db += more_db - kMarginDb;
      RETURN_IF_ERROR(StartSearch(readers.original));
    }
  }
  ASSIGN_OR_RETURN(const std::vector<Level> levels, search_->levels());
  stretch_.level = levels.front();
  return absl::OkStatus();
}

void Correction::PoseProblem(const Verdict& failed) {
  const LoudnessFigures& figures = failed.evidence.figures;
  const Terms& terms = failed.judgement.terms;
  const Remedy& remedy = failed.judgement.remedy;
  const auto binding = [&](Rule rule, std::optional<double> limit) {
    return profile_.severity(rule) == Severity::kFailure ? limit : std::nullopt;
  };
  const double judged_lufs = terms.judged_lufs.value_or(0);
  const double peak_dbtp = figures.true_peak_dbtp.value_or(0);
  double limit_dbtp = binding(Rule::kTruePeak, profile_.max_true_peak_dbtp)
                          .value_or(kFullScaleDbtp);
  double gain_db = remedy.gain_db.value_or(0);
  if (remedy.gain_alone_fixes &&
      gain_db < terms.limits.target_lufs - judged_lufs - 0.01) {
    const double room_db =
        judged_lufs + gain_db - terms.limits.min_lufs.value_or(-HUGE_VAL);
    gain_db -= std::clamp(room_db, 0.0, kMarginDb);
    // The remedy has allowed for the rounding of limits.
    limit_dbtp =
        std::clamp(peak_dbtp + gain_db, limit_dbtp, limit_dbtp + kMarginDb);
  }
  const bool follows_dialnorm =
      has_dialnorm() && profile_.target_follows_dialnorm;
  const bool has_one_dialnorm =
      has_dialnorm() &&
      (is_segment_ || failed.evidence.dialnorm.change_count() == 0);
  if (follows_dialnorm && has_one_dialnorm &&
      options_.method == FixMethod::kAuto) {
    // Lowering both the audio and its dialnorm spares the limiter.
    const double dialnorm_lufs =
        failed.evidence.dialnorm.prevailing_lufs().value_or(0);
    const double lower_db = std::ceil(peak_dbtp + gain_db - limit_dbtp);
    if (lower_db > 0 && dialnorm_lufs - lower_db >= ac3::kLeastDialnormLufs) {
      gain_db -= lower_db;
      stretch_.dialnorm_lufs = NearestDialnorm(dialnorm_lufs - lower_db);
    }
  }
  aim_lufs_ = CodedLufs(figures).value_or(0) + gain_db;
  if (has_dialnorm() && !follows_dialnorm) {
    // Receivers obey it even if the profile does not.
    if (has_one_dialnorm) {
      stretch_.dialnorm_lufs = NearestDialnorm(aim_lufs_);
    } else {
      stretch_.dialnorm_shift_db = static_cast<int>(std::lround(gain_db));
    }
  }
  problem_ = {.needed_gain_db = gain_db,
              .max_true_peak_dbtp = limit_dbtp,
              .peaks_dbtp = {peak_dbtp},
              .max_short_term_lufs =
                  binding(Rule::kShortTerm, terms.limits.max_short_term_lufs),
              .max_momentary_lufs =
                  binding(Rule::kMomentary, terms.limits.max_momentary_lufs),
              .max_range_lu = binding(Rule::kRange, terms.limits.max_range_lu)};
}

absl::Status Correction::StartSearch(JobContext& original) {
  ++searches_;
  return search_.emplace(problem_).Rehearse([&](std::span<const Level> levels) {
    return Measure(original, levels.front());
  });
}

absl::StatusOr<LevelOutcome> Correction::Measure(JobContext& context,
                                                 const Level& level) const {
  const auto [start, end] = stretch_.range;
  Selection selection = plan_.selection;
  selection.start_seconds = start;
  selection.duration_seconds =
      std::isinf(end) ? std::nullopt : std::optional(end - start);
  ASSIGN_OR_RETURN(const auto programme,
                   Programme::Open(options_.check.input, selection, context));
  LevelledSource audio(*programme, level);
  LevelLog log;
  Meter meter({.dialogue = profile_.basis == Basis::kDialogue,
               .on_hop = [&](const Hop& hop) { log.Add(hop); },
               .report_peaks_above_dbtp =
                   problem_.max_true_peak_dbtp - LevelLog::kPeakReachDb});
  RETURN_IF_ERROR(ForEachBlock(
      audio, [&](const AudioBlock& block) { return meter.Add(block); }));
  const LoudnessFigures figures = meter.Finish();
  return LevelOutcome{aim_lufs_ - CodedLufs(figures).value_or(aim_lufs_),
                      {figures},
                      {std::move(log)}};
}

}  // namespace loudmill

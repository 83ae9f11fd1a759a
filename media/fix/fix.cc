#include "media/fix/fix.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "media/fix/correction.h"
#include "media/fix/draft.h"
#include "media/fix/metadata.h"
#include "media/fix/new_audio.h"
#include "media/fix/plan.h"

namespace loudmill {
namespace {

using Checks = ProgrammeOutcomes<CheckResult>;
using Refusal = std::optional<std::string>;

// Each correction gives up sooner; this bounds those that undo one another.
constexpr int kMostRounds = 20;

// Judges nothing but whether dialnorm is right, by the dialogue if there is
// any.
Profile DeclaringProfile() {
  Profile profile;
  profile.basis = Basis::kDialogue;
  profile.target_follows_dialnorm = true;
  return profile;
}

// A programme is judged by its segments if it has any, and else as one stretch.
size_t StretchCount(const CheckResult& check) {
  return std::max<size_t>(check.segments.size(), 1);
}

Verdict VerdictOn(const CheckResult& check, size_t index) {
  const SurveyedRecording& recording = check.measured.recording;
  if (check.segments.empty()) return {recording.whole, check.judgement};
  return {recording.segments[index], check.segments[index]};
}

// Line-up tone and what an excerpt leaves out are no part of any stretch.
TimeRange RangeOf(const CheckResult& check, size_t index,
                  const Selection& selection) {
  const TimeRange measured = VerdictOn(check, index).evidence.span;
  const bool is_open =
      !selection.duration_seconds &&
      measured.end_seconds >= check.measured.recording.whole.span.end_seconds;
  return {measured.start_seconds, is_open ? HUGE_VAL : measured.end_seconds};
}

LoudnessFigures Amplified(LoudnessFigures figures, double gain_db) {
  for (auto* level : {&figures.integrated_lufs, &figures.range_low_lufs,
                      &figures.range_high_lufs, &figures.max_momentary_lufs,
                      &figures.max_short_term_lufs, &figures.true_peak_dbtp,
                      &figures.sample_peak_dbfs, &figures.dialogue_lufs,
                      &figures.ungated_dialogue_lufs}) {
    if (*level) **level += gain_db;
  }
  return figures;
}

// To the last digit that metadata has, or nearly.
bool Agree(const LoudnessFigures& a, const LoudnessFigures& b) {
  constexpr double kMostErrorDb = 0.02;
  using Figures = LoudnessFigures;
  return std::ranges::all_of(
      std::array{&Figures::integrated_lufs, &Figures::range_lu,
                 &Figures::max_momentary_lufs, &Figures::max_short_term_lufs,
                 &Figures::true_peak_dbtp},
      [&](auto figure) {
        return std::abs((a.*figure).value_or(0) - (b.*figure).value_or(0)) <=
               kMostErrorDb;
      });
}

// An encoder may quietly take another width or layout than it is given.
absl::Status CheckAlike(const Checks& before, const Checks& after) {
  const auto segment_count = [](const auto& one) {
    return one.result->segments.size();
  };
  if (!std::ranges::equal(before, after, {}, segment_count, segment_count)) {
    return absl::UnimplementedError(
        "fixing it and keeping its programmes and segments is not implemented");
  }
  for (size_t i = 0; i < before.size(); ++i) {
    const AudioDescription& old = before[i].result->measured.audio;
    const AudioDescription& fresh = after[i].result->measured.audio;
    if (old.codec == fresh.codec && old.format == fresh.format) continue;
    return absl::UnimplementedError(absl::StrCat(
        "the audio needs gain, and coding ", old.codec,
        " again in this width, rate and layout is not implemented"));
  }
  return absl::OkStatus();
}

void WarnOfDifferences(const MeasuredProgramme& before,
                       const MeasuredProgramme& after,
                       std::vector<std::string>& warnings) {
  const auto more = static_cast<int64_t>(after.audio.frames.value_or(0) -
                                         before.audio.frames.value_or(0));
  if (more != 0) {
    warnings.push_back(absl::StrCat("the output is ", std::abs(more),
                                    " samples ",
                                    more > 0 ? "longer" : "shorter"));
  }
  if (before.recording.whole.figures.dialnorm_lufs &&
      !after.recording.whole.figures.dialnorm_lufs) {
    warnings.emplace_back(
        "the new audio does not declare its loudness, as the old did");
  }
}

absl::StatusOr<bool> HaveSameBytes(const MediaInput& input, JobContext& one,
                                   JobContext& other) {
  ASSIGN_OR_RETURN(const auto first, one.OpenInput(input));
  ASSIGN_OR_RETURN(const auto second, other.OpenInput(input));
  ASSIGN_OR_RETURN(const uint64_t size, first->AwaitSize());
  if (second->size() != size) return false;
  constexpr uint64_t kStepBytes = 256 << 10;
  for (uint64_t offset = 0; offset < size; offset += kStepBytes) {
    const uint64_t count = std::min(kStepBytes, size - offset);
    ASSIGN_OR_RETURN(const auto bytes, first->ReadBytes(offset, count));
    ASSIGN_OR_RETURN(const auto other_bytes, second->ReadBytes(offset, count));
    if (bytes != other_bytes) return false;
  }
  return true;
}

// One programme on its way.
struct Repair {
  bool declares() const {
    return std::ranges::any_of(
        corrections, [](const auto& entry) { return entry.second.declares(); });
  }

  Plan plan;
  std::map<size_t, Correction> corrections = {};  // By the stretch's number.
  std::vector<size_t> numbers = {};  // Of each of `plan.stretches`.
  // What its declarations in the draft state, and which they are.
  std::optional<LoudnessFigures> declared = {};
  std::vector<std::string> declarations = {};
};

// Writes drafts and checks them, until one passes.
class Fixer {
 public:
  Fixer(const FixOptions& options, JobContext& context)
      : options_(options),
        original_(options.check.input, std::nullopt, context),
        draft_(options.check.input,
               options.is_dry_run ? std::nullopt
                                  : std::optional(options.destination),
               context) {}

  // Errors do not name the input, but for those of `before`.
  absl::Status Run(FixResult& result);
  absl::Status Commit() { return draft_.Commit(); }

  // Any programme's error is the error of all.
  absl::StatusOr<Checks> CheckDraft(const char* stage);

 private:
  absl::Status Declare(FixResult& result);
  Correction& CorrectionOf(size_t programme, size_t number);
  absl::StatusOr<Refusal> Revise(const Checks& latest);
  absl::StatusOr<Checks> WriteAndCheck();
  absl::Status WriteAudio();
  absl::Status DeclareIn(Repair& repair, const LoudnessFigures& figures);
  std::optional<LoudnessFigures> Foresee(size_t programme) const;
  void Report(FixResult& result);

  const FixOptions& options_;
  Draft original_;  // Never rewritten.
  Draft draft_;
  const Checks* before_ = nullptr;
  std::deque<Repair> repairs_;  // One for each programme.
};

absl::StatusOr<Checks> Fixer::CheckDraft(const char* stage) {
  draft_.set_stage(stage);
  ASSIGN_OR_RETURN(Checks checks, Check(options_.check, draft_));
  for (auto& [selection, check] : checks) {
    RETURN_IF_ERROR(check.status());
    if (options_.has_profile) continue;
    std::erase(check->measured.notes.warnings,
               check->judgement.terms.fallback_note);
  }
  return checks;
}

absl::Status Fixer::Run(FixResult& result) {
  before_ = &result.before;
  if (!options_.check.selection.more_inputs.empty()) {
    return absl::UnimplementedError(
        "fixing a programme that is in several files is not implemented");
  }
  if (options_.has_profile && AllPassed(result.before)) {
    result.after = result.before;
    return absl::OkStatus();
  }
  for (const auto& [selection, check] : result.before) {
    ASSIGN_OR_RETURN(Plan plan,
                     Plan::Make(draft_.input(), selection, original_));
    plan.is_damaged =
        !check->measured.recording.whole.faults.damage.incidents().empty();
    repairs_.push_back({std::move(plan)});
  }
  if (!options_.has_profile) return Declare(result);
  Checks latest = result.before;
  for (int round = 0; !AllPassed(latest); ++round) {
    ASSIGN_OR_RETURN(result.refusal, Revise(latest));
    if (round == kMostRounds) result.refusal = "the corrections do not settle";
    if (result.refusal) return absl::OkStatus();
    ASSIGN_OR_RETURN(latest, WriteAndCheck());
  }
  result.after = std::move(latest);
  if (std::ranges::any_of(repairs_, &Plan::changes_audio, &Repair::plan)) {
    RETURN_IF_ERROR(WarnOfStaleRecords(draft_));
  }
  Report(result);
  return absl::OkStatus();
}

absl::Status Fixer::Declare(FixResult& result) {
  for (size_t programme = 0; programme < repairs_.size(); ++programme) {
    const CheckResult& check = *result.before[programme].result;
    for (size_t number = 0; number < StretchCount(check); ++number) {
      CorrectionOf(programme, number).Declare(VerdictOn(check, number));
    }
  }
  ASSIGN_OR_RETURN(result.after, WriteAndCheck());
  if (std::ranges::all_of(repairs_, [](const Repair& repair) {
        return repair.declarations.empty() && !repair.plan.tracks[0].is_ac3();
      })) {
    return absl::UnimplementedError(
        "only dialnorm, and for a whole track loudnessInfo, ludt and bext, can "
        "be "
        "corrected, and this audio has a place for none");
  }
  ASSIGN_OR_RETURN(const bool is_same,
                   HaveSameBytes(draft_.input(), original_, draft_));
  if (is_same) {
    draft_.Reset();
  } else {
    Report(result);
  }
  return absl::OkStatus();
}

Correction& Fixer::CorrectionOf(size_t programme, size_t number) {
  const auto& [selection, check] = (*before_)[programme];
  Repair& repair = repairs_[programme];
  return repair.corrections
      .try_emplace(
          number, options_, repair.plan, RangeOf(*check, number, selection),
          check->segments.empty() ? nullptr : &check->measured.segments[number])
      .first->second;
}

absl::StatusOr<Refusal> Fixer::Revise(const Checks& latest) {
  original_.set_stage("finding the level");
  for (size_t programme = 0; programme < repairs_.size(); ++programme) {
    const CheckResult& check = *latest[programme].result;
    for (size_t number = 0; number < StretchCount(check); ++number) {
      const Verdict verdict = VerdictOn(check, number);
      if (verdict.judgement.passed) continue;
      ASSIGN_OR_RETURN(
          const Refusal refusal,
          CorrectionOf(programme, number).Revise(verdict, {original_, draft_}));
      if (!refusal) continue;
      return absl::StrCat(
          repairs_.size() > 1 ? absl::StrCat("programme ", programme + 1, ": ")
                              : "",
          check.segments.empty()
              ? ""
              : absl::StrCat("segment '", check.measured.segments[number].name,
                             "': "),
          *refusal);
    }
  }
  return std::nullopt;
}

absl::StatusOr<Checks> Fixer::WriteAndCheck() {
  draft_.Reset();
  draft_.set_stage("writing");
  original_.set_stage("writing");
  RETURN_IF_ERROR(WriteAudio());
  for (size_t programme = 0; programme < repairs_.size(); ++programme) {
    Repair& repair = repairs_[programme];
    if (repair.plan.sets_dialnorm())
      RETURN_IF_ERROR(WriteDialnorm(repair.plan, draft_));
    if (const auto figures = Foresee(programme))
      RETURN_IF_ERROR(DeclareIn(repair, *figures));
  }
  ASSIGN_OR_RETURN(Checks checks, CheckDraft("verifying"));
  RETURN_IF_ERROR(CheckAlike(*before_, checks));
  bool is_redeclared = false;
  for (size_t programme = 0; programme < repairs_.size(); ++programme) {
    Repair& repair = repairs_[programme];
    const LoudnessFigures& figures =
        checks[programme].result->measured.recording.whole.figures;
    if (!repair.plan.changes_audio() ||
        (repair.declared && Agree(*repair.declared, figures)))
      continue;
    RETURN_IF_ERROR(DeclareIn(repair, figures));
    is_redeclared |= !repair.declarations.empty();
  }
  if (is_redeclared) return CheckDraft("verifying");
  return checks;
}

absl::Status Fixer::WriteAudio() {
  std::vector<Plan*> changing;
  for (Repair& repair : repairs_) {
    repair.declared.reset();
    repair.declarations.clear();
    repair.numbers.clear();
    for (const auto& [number, correction] : repair.corrections)
      repair.numbers.push_back(number);
    std::ranges::stable_sort(repair.numbers, {}, [&](size_t number) {
      return repair.corrections.at(number).stretch().range.start_seconds;
    });
    std::vector<Stretch>& stretches = repair.plan.stretches;
    stretches.clear();
    for (const size_t number : repair.numbers) {
      Stretch stretch = repair.corrections.at(number).stretch();
      // Where segments overlap, the earlier has its way.
      auto& [start, end] = stretch.range;
      if (!stretches.empty())
        start = std::max(start, stretches.back().range.end_seconds);
      end = std::max(start, end);
      stretches.push_back(std::move(stretch));
    }
    if (!repair.plan.changes_audio()) continue;
    RETURN_IF_ERROR(Recode(repair.plan, original_, draft_));
    changing.push_back(&repair.plan);
  }
  return PatchPcm(changing, original_, draft_);
}

absl::Status Fixer::DeclareIn(Repair& repair, const LoudnessFigures& figures) {
  repair.declared = figures;
  ASSIGN_OR_RETURN(
      repair.declarations,
      WriteDeclarations(
          repair.plan, figures,
          options_.has_profile ? IfAbsent::kLeave : IfAbsent::kAdd, draft_));
  return absl::OkStatus();
}

// The figures that the draft is to declare, if they are known without measuring
// it. That saves a pass.
std::optional<LoudnessFigures> Fixer::Foresee(size_t programme) const {
  const Repair& repair = repairs_[programme];
  const CheckResult& check = *(*before_)[programme].result;
  const LoudnessFigures& figures = check.measured.recording.whole.figures;
  if (!repair.plan.changes_audio())
    return repair.declares() ? std::optional(figures) : std::nullopt;
  const Level& level = repair.plan.stretches.front().level;
  if (!check.segments.empty() || !level.is_gain_alone() ||
      !repair.plan.tracks[0].is_lossless) {
    return std::nullopt;
  }
  return Amplified(figures, level.gain_db);
}

void Fixer::Report(FixResult& result) {
  for (size_t programme = 0; programme < repairs_.size(); ++programme) {
    const Repair& repair = repairs_[programme];
    const MeasuredProgramme& before = result.before[programme].result->measured;
    for (size_t i = 0; i < repair.numbers.size(); ++i) {
      const Stretch& stretch = repair.plan.stretches[i];
      FixChange change = {.programme_index = programme,
                          .limiting = stretch.limiting,
                          .levelling = stretch.levelling,
                          .dialnorm_lufs = stretch.dialnorm_lufs};
      if (!before.segments.empty()) change.segment_index = repair.numbers[i];
      if (stretch.sets_dialnorm()) change.metadata.emplace_back("dialnorm");
      if (!stretch.level.changes_nothing()) {
        change.gain_db = stretch.level.gain_db;
        change.is_coded_again = !std::ranges::all_of(
            repair.plan.tracks, &PlannedTrack::is_lossless);
      }
      if (change.gain_db || !change.segment_index) {
        change.metadata.insert(change.metadata.end(),
                               repair.declarations.begin(),
                               repair.declarations.end());
      }
      if (change.gain_db || !change.metadata.empty())
        result.changes.push_back(std::move(change));
    }
    WarnOfDifferences(before, result.after[programme].result->measured,
                      draft_.warnings());
  }
  for (const std::string& warning : draft_.warnings()) {
    if (std::ranges::count(result.warnings, warning) == 0)
      result.warnings.push_back(warning);
  }
}

}  // namespace

absl::StatusOr<FixResult> Fix(const FixOptions& options, JobContext& context) {
  FixOptions used = options;
  if (!options.has_profile) {
    if (options.method != FixMethod::kMetadata) {
      return absl::InvalidArgumentError(
          "only the method of metadata needs no profile");
    }
    used.check.profile = DeclaringProfile();
  }
  const MediaInput& input = options.check.input;
  const std::string output_name = OutputName(options.destination, input);
  // A destination that is taken should fail before the long work.
  if (!options.is_dry_run) {
    RETURN_IF_ERROR(
        At(output_name,
           context.CreateOutput(options.destination, input).status()));
  }
  Fixer fixer(used, context);
  FixResult result;
  ASSIGN_OR_RETURN(result.before, fixer.CheckDraft("measuring"));
  RETURN_IF_ERROR(At(input.display_name(), fixer.Run(result)));
  if (result.refusal) return result;
  RETURN_IF_ERROR(At(output_name, fixer.Commit()));
  result.output_name = output_name;
  return result;
}

}  // namespace loudmill

#include "media/check.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "media/tag/box_maker.h"

namespace loudmill {
namespace {

absl::StatusOr<std::optional<double>> SurroundingLufs(
    const CheckOptions& options) {
  if (!options.programme) return std::nullopt;
  const std::optional<double> lufs =
      ProgrammeLufs(options.profile, *options.programme);
  if (!lufs || !(std::abs(*lufs) < 1000)) {
    return absl::InvalidArgumentError(
        "the programme has no measurable loudness to compare with");
  }
  return lufs;
}

void JudgeSegments(const Profile& profile, Circumstances circumstances,
                   CheckResult& result) {
  MeasuredProgramme& measured = result.measured;
  std::vector<Finding>& failures = result.judgement.findings;
  size_t fallbacks = 0;
  for (size_t index = 0; index < measured.segments.size(); ++index) {
    const Segment& segment = measured.segments[index];
    circumstances.segment = segment.range();
    const Judgement& judgement = result.segments.emplace_back(
        Judge(profile, measured.recording.segments[index], circumstances));
    if (!judgement.terms.fallback_note.empty()) ++fallbacks;
    const auto failure =
        std::find_if(judgement.findings.begin(), judgement.findings.end(),
                     [](const Finding& found) {
                       return found.severity == Severity::kFailure;
                     });
    if (failure == judgement.findings.end()) continue;
    failures.push_back(
        {.rule = Rule::kSegment,
         .time_seconds = segment.start_seconds,
         .end_seconds = segment.end_seconds,
         .message = absl::StrCat("segment '", segment.name,
                                 "' fails: ", failure->message)});
  }
  result.judgement.passed = failures.empty();
  result.judgement.terms.limits = UsualLimits(profile);
  if (fallbacks > 0) {
    measured.notes.warnings.push_back(absl::StrCat(
        "too little dialogue to measure in ", fallbacks, " of ",
        measured.segments.size(), " segments, so their full mix was judged"));
  }
}

absl::StatusOr<CheckResult> CheckOne(const CheckOptions& options,
                                     const Selection& selection,
                                     JobContext& context) {
  const Profile& profile = options.profile;
  Circumstances circumstances;
  ASSIGN_OR_RETURN(circumstances.programme_lufs, SurroundingLufs(options));
  ASSIGN_OR_RETURN(const auto programme,
                   Programme::Open(options.input, selection, context));
  CheckResult result;
  MeasuredProgramme& measured = result.measured;
  ASSIGN_OR_RETURN(measured,
                   MeasureProgramme(*programme, selection, options.metering,
                                    WatchFor(profile)));
  std::vector<std::string>& warnings = measured.notes.warnings;
  ASSIGN_OR_RETURN(result.boxes,
                   BoxMaker().All(measured.recording.whole.figures, warnings));
  if (!measured.segments.empty()) {
    JudgeSegments(profile, circumstances, result);
    return result;
  }
  circumstances.declared = measured.comparable_metadata();
  result.judgement = Judge(profile, measured.recording.whole, circumstances);
  if (!result.judgement.terms.fallback_note.empty()) {
    warnings.push_back(result.judgement.terms.fallback_note);
  }
  return result;
}

}  // namespace

absl::StatusOr<ProgrammeOutcomes<CheckResult>> Check(
    const CheckOptions& options, JobContext& context) {
  return ForEachProgramme<CheckResult>(
      options.input, options.selection, context,
      [&](const Selection& one, JobContext& its) {
        return CheckOne(options, one, its);
      });
}

bool AllPassed(const ProgrammeOutcomes<CheckResult>& outcomes) {
  return std::all_of(outcomes.begin(), outcomes.end(), [](const auto& one) {
    return one.result.ok() && one.result->judgement.passed;
  });
}

}  // namespace loudmill

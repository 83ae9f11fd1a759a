#include "service/jobs/check.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "analysis/compliance/compliance.h"
#include "analysis/compliance/metadata.h"
#include "service/jobs/each_programme.h"
#include "service/jobs/loudness_boxes.h"
#include "service/jobs/measure_programme.h"
#include "service/jobs/profiles.h"

namespace loudmill {
namespace {

absl::StatusOr<std::optional<double>> SurroundingLufs(
    const v1::CheckRequest& request, const Profile& profile) {
  if (!request.has_programme()) return std::nullopt;
  const v1::Loudness& stated = request.programme();
  LoudnessFigures figures = {.dialogue_percent = stated.dialogue_percent()};
  if (stated.has_integrated_lufs()) {
    figures.integrated_lufs = stated.integrated_lufs();
  }
  if (stated.has_dialogue_lufs())
    figures.dialogue_lufs = stated.dialogue_lufs();
  const std::optional<double> lufs = ProgrammeLufs(profile, figures);
  if (!lufs || !(std::abs(*lufs) < 1000)) {
    return absl::InvalidArgumentError(
        "the programme has no measurable loudness to compare with");
  }
  return lufs;
}

// The head of a verdict that only sums up others.
v1::Compliance Summary(const Profile& profile, bool passed) {
  v1::Compliance compliance;
  compliance.set_profile(profile.name);
  compliance.set_title(profile.title);
  compliance.set_verdict(passed ? v1::Compliance::PASS : v1::Compliance::FAIL);
  return compliance;
}

// The segments are judged in place of the whole, which is a mixture.
void JudgeSegments(const Profile& profile, const MeasuredProgramme& measured,
                   Circumstances circumstances, v1::CheckResponse& response) {
  std::vector<Finding> failures;
  size_t index = 0;
  size_t fallbacks = 0;
  for (v1::CheckedSegment& result : *response.mutable_segments()) {
    const TimeRange& range = measured.plan.segments[index];
    circumstances.segment = range;
    const Judgement judgement =
        Judge(profile, measured.recording.segments[index++], circumstances);
    *result.mutable_compliance() = ToProto(profile, judgement);
    if (!judgement.terms.fallback_note.empty()) ++fallbacks;
    const auto failure =
        std::find_if(judgement.findings.begin(), judgement.findings.end(),
                     [](const Finding& found) {
                       return found.severity == Severity::kFailure;
                     });
    if (failure == judgement.findings.end()) continue;
    failures.push_back(
        {.rule = Rule::kSegment,
         .time_seconds = range.start_seconds,
         .message = absl::StrCat("segment '", result.segment().name(),
                                 "' fails: ", failure->message)});
    if (std::isfinite(range.end_seconds)) {
      failures.back().end_seconds = range.end_seconds;
    }
  }
  v1::Compliance& compliance = *response.mutable_compliance() =
      Summary(profile, failures.empty());
  *compliance.mutable_limits() = ToProto(UsualLimits(profile));
  for (const Finding& failure : failures) {
    *compliance.add_findings() = ToProto(failure);
  }
  if (fallbacks > 0) {
    response.add_warnings(
        absl::StrCat("too little dialogue to measure in ", fallbacks, " of ",
                     index, " segments, so their full mix was judged"));
  }
}

absl::StatusOr<v1::CheckResponse> CheckOne(const v1::CheckRequest& request,
                                           const Profile& profile,
                                           JobContext& context) {
  Circumstances circumstances;
  ASSIGN_OR_RETURN(circumstances.programme_lufs,
                   SurroundingLufs(request, profile));
  v1::CheckResponse response;
  ASSIGN_OR_RETURN(
      const auto programme,
      Programme::Open(request.media(), request.selection(), context));
  ASSIGN_OR_RETURN(
      MeasuredProgramme measured,
      MeasureInto(request, WatchFor(profile), *programme, response));
  std::vector<std::string>& warnings = measured.notes.warnings;
  ASSIGN_OR_RETURN(*response.mutable_boxes(),
                   MakeBoxes(measured.recording.whole.figures, warnings));
  response.mutable_warnings()->Assign(warnings.begin(), warnings.end());
  circumstances.dialnorm_lufs = DialnormLufs(measured.notes.declared_loudness);
  if (!response.segments().empty()) {
    JudgeSegments(profile, measured, circumstances, response);
    return response;
  }
  circumstances.declared = measured.comparable_metadata();
  const Judgement judgement =
      Judge(profile, measured.recording.whole, circumstances);
  *response.mutable_compliance() = ToProto(profile, judgement);
  if (!judgement.terms.fallback_note.empty()) {
    response.add_warnings(judgement.terms.fallback_note);
  }
  return response;
}

}  // namespace

absl::StatusOr<v1::CheckResponse> RunCheck(const v1::CheckRequest& request,
                                           JobContext& context) {
  ASSIGN_OR_RETURN(const Profile profile, RequestedProfile(request));
  const auto check_one = [&](const v1::CheckRequest& one, JobContext& its) {
    return NamingInput(one.media(), CheckOne(one, profile, its));
  };
  ASSIGN_OR_RETURN(v1::CheckResponse response,
                   ForEachProgramme(request, context, check_one));
  if (const auto& all = response.programmes(); !all.empty()) {
    *response.mutable_compliance() = Summary(
        profile,
        std::all_of(all.begin(), all.end(), [](const v1::CheckResponse& one) {
          return one.compliance().verdict() == v1::Compliance::PASS;
        }));
  }
  return response;
}

}  // namespace loudmill

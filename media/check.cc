#include "media/check.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string>

#include "absl/strings/str_cat.h"
#include "analysis/gain/receiver.h"
#include "analysis/loudness/lufs.h"
#include "audio/status.h"
#include "media/tag/box_maker.h"

namespace loudmill {
namespace {

absl::Status CheckProgrammeFigures(const CheckOptions& options) {
  if (!options.programme) return absl::OkStatus();
  for (const LoudnessFigures& figures :
       {*options.programme,
        AtOneDialnorm(*options.programme, kHeardReferenceLufs)}) {
    const std::optional<double> lufs = ProgrammeLufs(options.profile, figures);
    if (!lufs || !(std::abs(*lufs) < 1000)) {
      return absl::InvalidArgumentError(
          "the programme has no measurable loudness to compare with");
    }
  }
  return absl::OkStatus();
}

std::optional<double> GivenProgrammeLufs(const CheckOptions& options,
                                         const Evidence& advert) {
  if (!options.programme) return std::nullopt;
  return ProgrammeLufsBeside(options.profile, *options.programme,
                             advert.figures);
}

// The programme before and after a break, by power and length.
std::optional<double> SurroundingLufs(const Profile& profile,
                                      std::span<const Evidence* const> around,
                                      const Evidence& advert) {
  double energy = 0;
  double seconds = 0;
  for (const Evidence* programme : around) {
    if (programme == nullptr) continue;
    if (const auto lufs =
            ProgrammeLufsBeside(profile, programme->figures, advert.figures)) {
      const auto [start, end] = programme->span;
      energy += PowerFromLufs(*lufs) * (end - start);
      seconds += end - start;
    }
  }
  return seconds > 0 ? LufsFromPower(energy / seconds) : std::nullopt;
}

// For each segment, the nearest programme before it and after it, if any.
std::vector<std::array<const Evidence*, 2>> FindSurroundings(
    const MeasuredProgramme& measured) {
  const size_t count = measured.segments.size();
  std::vector<std::array<const Evidence*, 2>> around(count);
  for (const size_t side : {0, 1}) {
    const Evidence* nearest = nullptr;
    for (size_t step = 0; step < count; ++step) {
      const size_t index = side == 0 ? step : count - 1 - step;
      around[index][side] = nearest;
      if (measured.segments[index].kind == AirItem::Kind::kProgramme) {
        nearest = &measured.recording.segments[index];
      }
    }
  }
  return around;
}

Judgement JudgeSegment(const CheckOptions& options, const Segment& segment,
                       const Evidence& evidence,
                       std::span<const Evidence* const> around) {
  if (segment.kind == AirItem::Kind::kProgramme) {
    return Judge(ForProgramme(options.profile), evidence);
  }
  Circumstances circumstances = {
      .programme_lufs = GivenProgrammeLufs(options, evidence),
      .segment = segment.range()};
  if (!segment.kind) return Judge(options.profile, evidence, circumstances);
  Profile profile = ForAdverts(options.profile);
  if (circumstances.programme_lufs) {
    profile.max_above_programme_lu = options.profile.max_above_programme_lu;
  } else if (profile.break_margin_lu) {
    circumstances.programme_lufs = SurroundingLufs(profile, around, evidence);
  }
  return Judge(profile, evidence, circumstances);
}

void JudgeSegments(const CheckOptions& options, CheckResult& result) {
  MeasuredProgramme& measured = result.measured;
  std::vector<Finding>& failures = result.judgement.findings;
  const auto surroundings = FindSurroundings(measured);
  size_t fallbacks = 0;
  for (size_t index = 0; index < measured.segments.size(); ++index) {
    const Segment& segment = measured.segments[index];
    const Judgement& judgement = result.segments.emplace_back(
        JudgeSegment(options, segment, measured.recording.segments[index],
                     surroundings[index]));
    if (!judgement.terms.fallback_note.empty()) ++fallbacks;
    if (judgement.other_basis) {
      measured.notes.warnings.push_back(
          absl::StrCat("segment '", segment.name, "': ", judgement.doubt));
    }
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
  result.judgement.terms.limits = UsualLimits(options.profile);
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
  RETURN_IF_ERROR(CheckProgrammeFigures(options));
  ASSIGN_OR_RETURN(const auto programme,
                   Programme::Open(options.input, selection, context,
                                   {.listening = {.downmix = options.downmix},
                                    .may_read_ahead = true}));
  CheckResult result;
  MeasuredProgramme& measured = result.measured;
  ASSIGN_OR_RETURN(
      measured, MeasureProgramme(
                    *programme, selection, options.metering, WatchFor(profile),
                    ForProgramme(profile).basis == Basis::kDialogue));
  std::vector<std::string>& warnings = measured.notes.warnings;
  const Evidence& whole = measured.recording.whole;
  if (options.downmix == Listening::Downmix::kNone) {
    ASSIGN_OR_RETURN(result.boxes, BoxMaker().All(whole.figures, warnings));
  }
  JudgeMeasured(options, result);
  return result;
}

}  // namespace

void JudgeMeasured(const CheckOptions& options, CheckResult& result) {
  MeasuredProgramme& measured = result.measured;
  if (!measured.segments.empty()) return JudgeSegments(options, result);
  const Evidence& whole = measured.recording.whole;
  result.judgement =
      Judge(options.profile, whole,
            {.declared = measured.comparable_metadata(),
             .programme_lufs = GivenProgrammeLufs(options, whole)});
  if (!result.judgement.terms.fallback_note.empty()) {
    measured.notes.warnings.push_back(result.judgement.terms.fallback_note);
  }
  if (!result.judgement.doubt.empty())
    measured.notes.warnings.push_back(result.judgement.doubt);
}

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

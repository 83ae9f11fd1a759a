#include "analysis/compliance/compliance.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "analysis/compliance/metadata.h"
#include "analysis/compliance/timed_findings.h"
#include "analysis/gain/receiver.h"

namespace loudmill {
namespace {

// A log's times are often rounded to the second.
constexpr double kMostMissingSeconds = 1;

std::optional<Finding> JudgeLoudness(const Terms& terms) {
  if (!terms.judged_lufs) return std::nullopt;
  const double lufs = *terms.judged_lufs;
  const double highest = terms.limits.max_lufs.value_or(HUGE_VAL);
  const double lowest = terms.limits.min_lufs.value_or(-HUGE_VAL);
  const bool too_loud = Exceeds(lufs, highest);
  if (!too_loud && !Exceeds(lowest, lufs)) return std::nullopt;
  const double limit = too_loud ? highest : lowest;
  Finding finding = {
      .rule = Rule::kLoudness,
      .limit = limit,
      .measured = lufs,
      .unit = "LUFS",
      .message = absl::StrFormat(
          "%s loudness is %.1f LUFS, %s the limit of %.1f",
          terms.basis == Basis::kDialogue ? "dialogue" : "integrated", lufs,
          too_loud ? "above" : "below", limit)};
  if (terms.target_is_dialnorm) {
    absl::StrAppendFormat(&finding.message, " for the stream's dialnorm of %g",
                          terms.limits.target_lufs);
  }
  if (terms.is_as_heard) {
    absl::StrAppend(&finding.message, ", as heard through changes of dialnorm");
  }
  return finding;
}

std::optional<Finding> JudgeRange(std::optional<double> range_lu,
                                  std::optional<double> limit) {
  if (!range_lu || !limit || !Exceeds(*range_lu, *limit)) return std::nullopt;
  return Finding{.rule = Rule::kRange,
                 .limit = limit,
                 .measured = range_lu,
                 .unit = "LU",
                 .message = absl::StrFormat(
                     "loudness range is %.1f LU, above the limit of %.1f",
                     *range_lu, *limit)};
}

// EBU R 128 s4's loudness-to-dialogue ratio.
std::optional<Finding> JudgeAboveDialogue(const Profile& profile,
                                          const LoudnessFigures& figures) {
  const std::optional<double>& limit = profile.max_above_dialogue_lu;
  const std::optional<double> dialogue_lufs = DialogueLufs(profile, figures);
  if (!limit || !dialogue_lufs || !figures.integrated_lufs) return std::nullopt;
  const double above_lu = *figures.integrated_lufs - *dialogue_lufs;
  if (!Exceeds(above_lu, *limit)) return std::nullopt;
  return Finding{
      .rule = Rule::kDialogue,
      .limit = limit,
      .measured = above_lu,
      .unit = "LU",
      .message = absl::StrFormat("the programme is %.1f LU louder than its "
                                 "dialogue, above the limit of %.1f",
                                 above_lu, *limit)};
}

std::optional<Finding> JudgeBesideProgramme(std::optional<double> lufs,
                                            double programme_lufs,
                                            double limit) {
  if (!lufs || !Exceeds(*lufs, limit)) return std::nullopt;
  return Finding{
      .rule = Rule::kProgramme,
      .limit = limit,
      .measured = lufs,
      .unit = "LUFS",
      .message = absl::StrFormat(
          "this is heard %.1f LU louder than the programme around it, "
          "above the limit of %.1f",
          *lufs - programme_lufs, limit - programme_lufs)};
}

std::optional<Finding> JudgeCoverage(const TimeRange& covered,
                                     const TimeRange& segment) {
  const double wanted = segment.end_seconds - segment.start_seconds;
  const double found = covered.end_seconds - covered.start_seconds;
  if (found == 0) {
    return Finding{.rule = Rule::kSegment,
                   .message = "the segment lies outside the audio"};
  }
  if (std::isinf(wanted) || wanted - found <= kMostMissingSeconds) {
    return std::nullopt;
  }
  return Finding{.rule = Rule::kSegment,
                 .limit = wanted,
                 .measured = found,
                 .unit = "s",
                 .message = absl::StrFormat(
                     "the audio covers only %.1f s of the segment's %.1f s",
                     found, wanted)};
}

Judgement JudgeOnce(const Profile& profile, const Evidence& evidence,
                    const Circumstances& circumstances) {
  const LoudnessFigures& figures = evidence.figures;
  const std::optional<double> dialnorm_lufs = circumstances.dialnorm_lufs
                                                  ? circumstances.dialnorm_lufs
                                                  : figures.dialnorm_lufs;
  Judgement judgement;
  Terms& terms = judgement.terms;
  if (profile.target_follows_dialnorm && !circumstances.dialnorm_lufs &&
      evidence.dialnorm.change_count() != 0) {
    const double lufs = dialnorm_lufs.value_or(kHeardReferenceLufs);
    terms = TermsFor(profile, AtOneDialnorm(figures, lufs), lufs);
    terms.is_as_heard = true;
  } else {
    terms = TermsFor(profile, figures, dialnorm_lufs);
  }
  std::vector<Finding>& findings = judgement.findings;
  const auto add = [&](std::optional<Finding> finding) {
    if (!finding) return;
    finding->severity = profile.severity(finding->rule);
    if (finding->severity == Severity::kIgnored) return;
    findings.push_back(*std::move(finding));
  };

  if (circumstances.segment) {
    add(JudgeCoverage(evidence.span, *circumstances.segment));
  }
  if (!terms.judged_lufs) {  // Fails every profile.
    findings.push_back({.rule = Rule::kLoudness,
                        .limit = terms.limits.target_lufs,
                        .unit = "LUFS",
                        .message = "no loudness can be measured: the audio is "
                                   "silent or shorter than 400 ms"});
  }
  add(JudgeLoudness(terms));
  add(JudgeRange(figures.range_lu, terms.limits.max_range_lu));
  add(JudgeAboveDialogue(profile, figures));
  std::optional<double> most_integrated_lufs;
  if (const std::optional<double>& programme = circumstances.programme_lufs) {
    most_integrated_lufs = *programme + profile.max_above_programme_lu;
    add(JudgeBesideProgramme(figures.integrated_lufs, *programme,
                             *most_integrated_lufs));
  }
  for (Finding& finding : FindWrongMetadata(circumstances.declared, figures,
                                            profile.max_metadata_error_lu)) {
    add(std::move(finding));
  }
  for (Finding& finding : TimedFindings(profile, terms.limits, evidence)) {
    add(std::move(finding));
  }

  judgement.passed =
      std::none_of(findings.begin(), findings.end(), [](const Finding& found) {
        return found.severity == Severity::kFailure;
      });
  judgement.remedy =
      FindRemedy(profile, terms, figures, most_integrated_lufs, findings);
  return judgement;
}

std::string DoubtAboutDialogue(const Profile& profile,
                               const LoudnessFigures& figures) {
  // About what the detector's share of speech is off by.
  constexpr double kNearPercent = 5;
  if (profile.basis != Basis::kDialogue || !figures.dialogue_lufs) return "";
  const double percent = figures.dialogue_percent.value_or(0);
  if (profile.min_dialogue_percent > 0 &&
      std::abs(percent - profile.min_dialogue_percent) < kNearPercent) {
    return absl::StrFormat(
        "the basis is unsure: speech is %.0f%% of the audio, near the %g%% "
        "below which the full mix is judged",
        std::floor(percent), profile.min_dialogue_percent);
  }
  return figures.dialogue_is_unsure && percent >= profile.min_dialogue_percent
             ? "the dialogue loudness is unsure: much of what it was measured "
               "on may not be speech"
             : "";
}

}  // namespace

Watch WatchFor(const Profile& profile) {
  Watch watch = {.dialogue = profile.basis == Basis::kDialogue ||
                             profile.max_above_dialogue_lu,
                 .true_peak_above_dbtp = profile.max_true_peak_dbtp,
                 .short_term_above_lufs = profile.max_short_term_lufs,
                 .momentary_above_lufs = profile.max_momentary_lufs,
                 .longest_silence_seconds = profile.max_silence_seconds};
  if (const auto& stricter = profile.max_true_peak_above_target_dbtp) {
    watch.true_peak_above_dbtp =
        std::min(*stricter, profile.max_true_peak_dbtp.value_or(HUGE_VAL));
  }
  return watch;
}

Judgement Judge(const Profile& profile, const Evidence& evidence,
                const Circumstances& circumstances) {
  Judgement judgement = JudgeOnce(profile, evidence, circumstances);
  judgement.doubt = DoubtAboutDialogue(profile, evidence.figures);
  if (judgement.doubt.empty()) return judgement;
  const bool was_dialogue = judgement.terms.basis == Basis::kDialogue;
  Profile other_way = profile;
  other_way.min_dialogue_percent = was_dialogue ? HUGE_VAL : 0;
  Judgement other = JudgeOnce(other_way, evidence, circumstances);
  if (other.passed == judgement.passed) return judgement;
  absl::StrAppendFormat(
      &judgement.doubt, "; by its %s, at %.1f LUFS, it would %s",
      was_dialogue ? "full mix" : "dialogue",
      other.terms.judged_lufs.value_or(0), other.passed ? "pass" : "fail");
  judgement.other_basis = std::move(other.terms);
  return judgement;
}

}  // namespace loudmill

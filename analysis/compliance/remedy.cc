#include "analysis/compliance/remedy.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

namespace loudmill {
namespace {

// Less than Exceeds() allows, so that a gain rounded to a hundredth still does.
constexpr double kSlackDb = 0.04;

// The most gain that one rule allows.
struct Ceiling {
  Rule rule;
  double gain_db;
};

std::string StepFor(Rule rule, const Profile& profile) {
  switch (rule) {
    case Rule::kLoudness:
      return "change the gain";
    case Rule::kTruePeak:
      return absl::StrFormat(
          "limit true peaks to %.1f dBTP",
          profile.max_true_peak_dbtp.value_or(
              profile.max_true_peak_above_target_dbtp.value_or(0)));
    case Rule::kShortTerm:
    case Rule::kMomentary:
      return "turn down the loudest passages";
    case Rule::kRange:
      return "narrow the loudness range";
    case Rule::kProgramme:
      return "correct the programme, which is too quiet for any advert to pass";
    case Rule::kDialogue:
      return "bring the dialogue up in the mix";
    case Rule::kClipping:
      return "go back to a master that is not clipped";
    case Rule::kSilence:
      return "remove the silence";
    case Rule::kDeadChannel:
      return "restore the silent channel";
    case Rule::kInvertedPhase:
      return "check the polarity of L and R";
    case Rule::kMetadata:
      return "correct the loudness metadata";
    case Rule::kDamage:
      return "get an undamaged copy";
    case Rule::kSegment:
      return "check the segment's times";
  }
  return {};
}

std::vector<Ceiling> Ceilings(const Profile& profile, const Terms& terms,
                              const LoudnessFigures& figures,
                              std::optional<double> most_integrated_lufs) {
  std::vector<Ceiling> ceilings;
  const auto add = [&](Rule rule, std::optional<double> limit,
                       std::optional<double> measured) {
    if (limit && measured && profile.severity(rule) == Severity::kFailure) {
      ceilings.push_back({rule, *limit - *measured});
    }
  };
  // No suggestion is above the target, where another peak limit may hold.
  add(Rule::kTruePeak, profile.max_true_peak_dbtp, figures.true_peak_dbtp);
  if (const auto& limit = terms.limits.max_short_term_lufs) {
    add(Rule::kShortTerm, *limit + profile.short_term_tolerance_lu,
        figures.max_short_term_lufs);
  }
  add(Rule::kMomentary, terms.limits.max_momentary_lufs,
      figures.max_momentary_lufs);
  add(Rule::kProgramme, most_integrated_lufs, figures.integrated_lufs);
  return ceilings;
}

}  // namespace

Remedy FindRemedy(const Profile& profile, const Terms& terms,
                  const LoudnessFigures& figures,
                  std::optional<double> most_integrated_lufs,
                  std::span<const Finding> findings) {
  Remedy remedy;
  if (!terms.judged_lufs) {
    remedy.advice = "Check that this is the right file, track and time.";
    return remedy;
  }
  const double to_target = terms.limits.target_lufs - *terms.judged_lufs;
  const double least =
      profile.severity(Rule::kLoudness) == Severity::kFailure
          ? terms.limits.min_lufs.value_or(-HUGE_VAL) - *terms.judged_lufs
          : -HUGE_VAL;
  std::vector<std::string> steps;  // What gain cannot do.
  const auto need = [&](Rule rule) {
    const std::string step = StepFor(rule, profile);
    if (std::count(steps.begin(), steps.end(), step) == 0)
      steps.push_back(step);
  };

  const std::vector<Ceiling> ceilings =
      Ceilings(profile, terms, figures, most_integrated_lufs);
  double gain = to_target;
  for (const Ceiling& ceiling : ceilings)
    gain = std::min(gain, ceiling.gain_db);
  if (gain >= least - 2 * kSlackDb) {
    gain = std::max(gain, (gain + least) / 2);
  } else {
    gain = to_target;
    for (const Ceiling& ceiling : ceilings) {
      if (Exceeds(gain, ceiling.gain_db)) need(ceiling.rule);
    }
  }

  bool failed = false;
  for (const Finding& finding : findings) {
    if (finding.severity != Severity::kFailure) continue;
    failed = true;
    if (finding.rule == Rule::kRange || finding.rule >= Rule::kDialogue) {
      need(finding.rule);
    }
  }
  // Audio that passes only by rounding has no gain to spare.
  remedy.gain_db = failed || steps.empty() ? gain : 0;
  remedy.gain_alone_fixes = !failed || steps.empty();
  if (!failed) return remedy;

  if (std::abs(gain) > kSlackDb) {
    steps.insert(steps.begin(), absl::StrFormat("apply %+.2f dB", gain));
  }
  remedy.advice =
      absl::StrCat(remedy.gain_alone_fixes ? "Gain alone fixes this: "
                                           : "Gain alone cannot fix this: ",
                   absl::StrJoin(steps, ", and "), ".");
  if (terms.target_is_dialnorm && Exceeds(std::abs(to_target), 1)) {
    absl::StrAppendFormat(&remedy.advice,
                          " In place of the gain, dialnorm can be set to %.0f.",
                          *terms.judged_lufs);
  }
  return remedy;
}

}  // namespace loudmill

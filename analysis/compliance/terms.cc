#include "analysis/compliance/terms.h"

#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "analysis/gain/receiver.h"

namespace loudmill {
namespace {

Limits LimitsAround(const Profile& profile, double target_lufs) {
  Limits limits = {.target_lufs = target_lufs,
                   .max_true_peak_dbtp = profile.max_true_peak_dbtp,
                   .max_short_term_lufs = profile.max_short_term_lufs,
                   .max_momentary_lufs = profile.max_momentary_lufs,
                   .max_range_lu = profile.max_range_lu};
  if (profile.tolerance_below_lu) {
    limits.min_lufs = target_lufs - *profile.tolerance_below_lu;
  }
  if (profile.tolerance_above_lu) {
    limits.max_lufs = target_lufs + *profile.tolerance_above_lu;
  }
  return limits;
}

}  // namespace

std::optional<double> DialogueLufs(const Profile& profile,
                                   const LoudnessFigures& figures) {
  if (figures.dialogue_percent < profile.min_dialogue_percent)
    return std::nullopt;
  // A client that predates the ungated figure sends only the gated one.
  return profile.dialogue_relative_gate || !figures.ungated_dialogue_lufs
             ? figures.dialogue_lufs
             : figures.ungated_dialogue_lufs;
}

Limits UsualLimits(const Profile& profile) {
  return LimitsAround(profile, profile.target_lufs);
}

Terms TermsFor(const Profile& profile, const LoudnessFigures& figures,
               std::optional<double> dialnorm_lufs) {
  Terms terms;
  terms.judged_lufs = figures.integrated_lufs;
  double target_lufs = profile.target_lufs;
  if (profile.basis == Basis::kDialogue) {
    if (const auto dialogue_lufs = DialogueLufs(profile, figures)) {
      terms.basis = Basis::kDialogue;
      terms.judged_lufs = dialogue_lufs;
    } else if (figures.integrated_lufs) {
      target_lufs = profile.fallback_target_lufs.value_or(target_lufs);
      terms.fallback_note = absl::StrFormat(
          "too little dialogue to measure (%.0f%% of the audio; %g%% is "
          "needed), so the full mix was judged",
          std::floor(figures.dialogue_percent.value_or(0)),
          profile.min_dialogue_percent);
    }
  }
  if (profile.max_above_dialogue_lu && figures.integrated_lufs &&
      terms.fallback_note.empty() && !DialogueLufs(profile, figures)) {
    terms.fallback_note =
        "too little dialogue to measure, so the programme was not compared "
        "with it";
  }
  if (profile.target_follows_dialnorm && dialnorm_lufs) {
    terms.target_is_dialnorm = *dialnorm_lufs != target_lufs;
    target_lufs = *dialnorm_lufs;
  }
  terms.limits = LimitsAround(profile, target_lufs);
  if (profile.max_true_peak_above_target_dbtp && terms.judged_lufs &&
      Exceeds(*terms.judged_lufs, target_lufs)) {
    terms.limits.max_true_peak_dbtp = profile.max_true_peak_above_target_dbtp;
  }
  return terms;
}

std::optional<double> ProgrammeLufs(const Profile& profile,
                                    const LoudnessFigures& programme) {
  const std::optional<double> dialogue_lufs = DialogueLufs(profile, programme);
  const bool by_dialogue =
      profile.programme_basis.value_or(profile.basis) == Basis::kDialogue;
  return by_dialogue && dialogue_lufs ? dialogue_lufs
                                      : programme.integrated_lufs;
}

std::optional<double> ProgrammeLufsBeside(const Profile& profile,
                                          const LoudnessFigures& programme,
                                          const LoudnessFigures& advert) {
  // Only where dialnorm is the rule is there a level for audio without one.
  if (!profile.target_follows_dialnorm && !(programme.heard && advert.heard)) {
    return ProgrammeLufs(profile, programme);
  }
  const std::optional<double> heard_lufs =
      ProgrammeLufs(profile, AtOneDialnorm(programme, kHeardReferenceLufs));
  const std::optional<double> advert_heard_lufs =
      AtOneDialnorm(advert, kHeardReferenceLufs).integrated_lufs;
  if (!heard_lufs || !advert_heard_lufs || !advert.integrated_lufs) {
    return heard_lufs;
  }
  return *heard_lufs - *advert_heard_lufs + *advert.integrated_lufs;
}

LoudnessFigures AtOneDialnorm(LoudnessFigures figures, double dialnorm_lufs) {
  if (!figures.heard) return figures;
  const auto coded = [&](std::optional<double> lufs) {
    if (lufs) *lufs -= HeardGainDb(dialnorm_lufs);
    return lufs;
  };
  figures.integrated_lufs = coded(figures.heard->integrated_lufs);
  figures.dialogue_lufs = coded(figures.heard->dialogue_lufs);
  figures.ungated_dialogue_lufs = coded(figures.heard->ungated_dialogue_lufs);
  return figures;
}

Profile ForAdverts(Profile profile) {
  profile.programme_basis = profile.programme_basis.value_or(profile.basis);
  if (std::exchange(profile.basis, Basis::kFullMix) == Basis::kDialogue) {
    profile.target_lufs =
        profile.fallback_target_lufs.value_or(profile.target_lufs);
  }
  profile.max_above_programme_lu = profile.break_margin_lu.value_or(0);
  return profile;
}

Profile ForProgramme(Profile profile) {
  profile.basis = profile.programme_basis.value_or(profile.basis);
  return profile;
}

}  // namespace loudmill

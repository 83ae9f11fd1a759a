// What a profile asks of one particular piece of audio.

#ifndef ANALYSIS_COMPLIANCE_TERMS_H_
#define ANALYSIS_COMPLIANCE_TERMS_H_

#include <optional>
#include <string>

#include "analysis/compliance/profile.h"
#include "analysis/figures.h"

namespace loudmill {

struct Limits {
  double target_lufs = 0;
  std::optional<double> min_lufs = {};
  std::optional<double> max_lufs = {};
  std::optional<double> max_true_peak_dbtp = {};
  std::optional<double> max_short_term_lufs = {};
  std::optional<double> max_momentary_lufs = {};
  std::optional<double> max_range_lu = {};
};

struct Terms {
  Basis basis = Basis::kFullMix;
  std::optional<double> judged_lufs;  // The loudness on that basis.
  Limits limits;
  bool target_is_dialnorm = false;
  // The dialnorm changes, and `judged_lufs` is as heard beside the target.
  bool is_as_heard = false;
  std::string fallback_note;  // Says so if there was too little dialogue.
};

// As the profile measures it; absent with too little speech.
std::optional<double> DialogueLufs(const Profile& profile,
                                   const LoudnessFigures& figures);

// For audio that is on its target and has enough dialogue.
Limits UsualLimits(const Profile& profile);

// `figures` must have a dialogue measurement if the profile's basis is
// dialogue.
Terms TermsFor(const Profile& profile, const LoudnessFigures& figures,
               std::optional<double> dialnorm_lufs = std::nullopt);

// The loudness of the programme around an advert, as the profile measures it.
std::optional<double> ProgrammeLufs(const Profile& profile,
                                    const LoudnessFigures& programme);

// How loud `advert` may be coded to be heard as loud as `programme`. Receivers
// play both by their dialnorm.
std::optional<double> ProgrammeLufsBeside(const Profile& profile,
                                          const LoudnessFigures& programme,
                                          const LoudnessFigures& advert);

// `figures` with the loudness that the audio would need to be heard as it is,
// if all of it came with `dialnorm_lufs`.
LoudnessFigures AtOneDialnorm(LoudnessFigures figures, double dialnorm_lufs);

// One profile judges a whole recording, of which adverts are short form and the
// programme between them is long form.
Profile ForAdverts(Profile profile);
Profile ForProgramme(Profile profile);

}  // namespace loudmill

#endif  // ANALYSIS_COMPLIANCE_TERMS_H_

// Judges a measurement against a delivery profile.

#ifndef ANALYSIS_COMPLIANCE_COMPLIANCE_H_
#define ANALYSIS_COMPLIANCE_COMPLIANCE_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "analysis/compliance/profile.h"
#include "analysis/compliance/remedy.h"
#include "analysis/compliance/rule.h"
#include "analysis/compliance/terms.h"
#include "analysis/figures.h"
#include "analysis/survey/survey.h"
#include "audio/notes.h"

namespace loudmill {

// What bears on a verdict besides the audio.
struct Circumstances {
  // Metadata that should describe exactly the audio that was measured.
  std::span<const DeclaredLoudness> declared = {};
  // In place of the one that was sent with the audio.
  std::optional<double> dialnorm_lufs = {};
  // Around an advert; see ProgrammeLufsBeside().
  std::optional<double> programme_lufs = {};
  std::optional<TimeRange> segment = {};  // What the audio should cover.
};

struct Judgement {
  bool passed = false;  // No finding is a failure.
  Terms terms;
  std::vector<Finding> findings;  // Of the whole first, then by time.
  Remedy remedy;
  std::string doubt;  // Says so if the dialogue figures are unsure.
  // In doubt, the terms by the other basis, if they give the other verdict.
  std::optional<Terms> other_basis;
};

// What a survey must look for, so that Judge() has its evidence.
Watch WatchFor(const Profile& profile);

Judgement Judge(const Profile& profile, const Evidence& evidence,
                const Circumstances& circumstances = {});

}  // namespace loudmill

#endif  // ANALYSIS_COMPLIANCE_COMPLIANCE_H_

#ifndef ANALYSIS_COMPLIANCE_REMEDY_H_
#define ANALYSIS_COMPLIANCE_REMEDY_H_

#include <optional>
#include <span>
#include <string>

#include "analysis/compliance/profile.h"
#include "analysis/compliance/rule.h"
#include "analysis/compliance/terms.h"
#include "analysis/figures.h"

namespace loudmill {

struct Remedy {
  // The gain nearest the target that meets every limit; if none does, the one
  // that reaches the target. Absent if there is no loudness.
  std::optional<double> gain_db;
  bool gain_alone_fixes = false;
  std::string advice;  // Empty if nothing fails.
};

// `most_integrated_lufs` is the limit that a surrounding programme sets.
Remedy FindRemedy(const Profile& profile, const Terms& terms,
                  const LoudnessFigures& figures,
                  std::optional<double> most_integrated_lufs,
                  std::span<const Finding> findings);

}  // namespace loudmill

#endif  // ANALYSIS_COMPLIANCE_REMEDY_H_

// Judges a measurement against a delivery profile.

#ifndef ANALYSIS_COMPLIANCE_COMPLIANCE_H_
#define ANALYSIS_COMPLIANCE_COMPLIANCE_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "analysis/figures.h"

namespace loudmill {

struct Profile {
  std::string name;
  double target_lufs = 0;
  double tolerance_lu = 0;
  double max_true_peak_dbtp = 0;
};

// INVALID_ARGUMENT, listing the names, if there is no such profile.
absl::StatusOr<Profile> BuiltInProfile(absl::string_view name);

enum class Severity { kWarning, kFailure };

struct Finding {
  std::string rule;  // "loudness", "true_peak".
  Severity severity = Severity::kFailure;
  std::optional<double> limit = {};
  std::optional<double> measured = {};
  std::string unit = {};  // Of `limit` and `measured`.
  std::optional<double> time_seconds = {};
  std::string message = {};
};

struct Judgement {
  bool passed = false;  // No finding is a failure.
  std::vector<Finding> findings;
  // Brings the loudness to the target. Absent if there is no loudness.
  std::optional<double> suggested_gain_db;
};

// Figures are rounded to a tenth before they meet a limit, as a meter in EBU
// mode shows them, and a figure on the limit passes.
Judgement Judge(const Profile& profile, const LoudnessFigures& figures);

}  // namespace loudmill

#endif  // ANALYSIS_COMPLIANCE_COMPLIANCE_H_

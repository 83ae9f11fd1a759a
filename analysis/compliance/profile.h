// Delivery profiles, and the files that they are written in. docs/compliance.md
// describes each setting.

#ifndef ANALYSIS_COMPLIANCE_PROFILE_H_
#define ANALYSIS_COMPLIANCE_PROFILE_H_

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "analysis/compliance/rule.h"
#include "analysis/figures.h"

namespace loudmill {

enum class Basis { kFullMix, kDialogue };

struct Profile {
  Severity severity(Rule rule) const {
    const auto index = static_cast<size_t>(rule);
    if (index >= kAdjustableRules) return Severity::kFailure;
    return severities[index].value_or(
        rule < Rule::kClipping ? Severity::kFailure : Severity::kWarning);
  }

  std::string name;
  std::string title;
  std::string source;
  std::string text;  // The file.

  Basis basis = Basis::kFullMix;
  double min_dialogue_percent = kLeastDialoguePercent;
  bool dialogue_relative_gate = true;
  double target_lufs = 0;
  std::optional<double> fallback_target_lufs;  // With too little dialogue.
  bool target_follows_dialnorm = false;
  std::optional<double> tolerance_above_lu;
  std::optional<double> tolerance_below_lu;

  std::optional<double> max_true_peak_dbtp;
  std::optional<double> max_true_peak_above_target_dbtp;
  std::optional<double> max_short_term_lufs;
  double short_term_tolerance_lu = 0;
  std::optional<double> max_momentary_lufs;
  std::optional<double> max_range_lu;
  std::optional<double> max_above_dialogue_lu;  // Of the integrated loudness.

  std::optional<Basis> programme_basis;  // Absent: as `basis`.
  double max_above_programme_lu = 0;
  // For an advert that cues mark, beside the programme before and after it.
  std::optional<double> break_margin_lu = 2;
  double max_silence_seconds = 3;
  double max_metadata_error_lu = kMostMetadataErrorLu;
  std::array<std::optional<Severity>, kAdjustableRules> severities;

  // For a live stream. docs/monitoring.md explains each.
  double alarm_window_seconds = 10;
  double alarm_tolerance_lu = 2;
  double alarm_margin_lu = 2;
  double alarm_loud_seconds = 5;
  double alarm_quiet_seconds = 10;
  double alarm_drift_seconds = 30;
  double alarm_silence_seconds = 10;
  double alarm_fault_seconds = 5;
  double alarm_signal_seconds = 2;
  double alarm_clear_seconds = 3;
};

// `text` is UTF-8. Errors name the line. `file_name` names the profile unless
// the text does.
absl::StatusOr<Profile> ParseProfile(absl::string_view text,
                                     absl::string_view file_name);

// In any letter case. INVALID_ARGUMENT, listing the names, if there is none.
absl::StatusOr<Profile> BuiltInProfile(absl::string_view name);

std::vector<std::string> BuiltInProfileNames();

}  // namespace loudmill

#endif  // ANALYSIS_COMPLIANCE_PROFILE_H_

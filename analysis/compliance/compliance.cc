#include "analysis/compliance/compliance.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace loudmill {
namespace {

bool Exceeds(double value, double limit) {
  return std::round(value * 10) > std::round(limit * 10);
}

void JudgeLoudness(const Profile& profile, std::optional<double> lufs,
                   std::vector<Finding>& findings) {
  if (!lufs) {
    findings.push_back({.rule = "loudness",
                        .limit = profile.target_lufs,
                        .unit = "LUFS",
                        .message = "no loudness can be measured: the audio is "
                                   "silent or shorter than 400 ms"});
    return;
  }
  const double highest = profile.target_lufs + profile.tolerance_lu;
  const double lowest = profile.target_lufs - profile.tolerance_lu;
  const bool too_loud = Exceeds(*lufs, highest);
  if (!too_loud && !Exceeds(lowest, *lufs)) return;
  const double limit = too_loud ? highest : lowest;
  findings.push_back(
      {.rule = "loudness",
       .limit = limit,
       .measured = lufs,
       .unit = "LUFS",
       .message = absl::StrFormat(
           "integrated loudness is %.1f LUFS, %s the limit of %.1f", *lufs,
           too_loud ? "above" : "below", limit)});
}

}  // namespace

absl::StatusOr<Profile> BuiltInProfile(absl::string_view name) {
  if (name == "atsc-a85") return Profile{"atsc-a85", -24, 2, -2};
  if (name == "ebu-r128") return Profile{"ebu-r128", -23, 0.2, -1};
  return absl::InvalidArgumentError(absl::StrCat(
      "no profile is called '", name, "'; there are atsc-a85 and ebu-r128"));
}

Judgement Judge(const Profile& profile, const LoudnessFigures& figures) {
  Judgement judgement;
  JudgeLoudness(profile, figures.integrated_lufs, judgement.findings);
  if (figures.true_peak_dbtp &&
      Exceeds(*figures.true_peak_dbtp, profile.max_true_peak_dbtp)) {
    judgement.findings.push_back(
        {.rule = "true_peak",
         .limit = profile.max_true_peak_dbtp,
         .measured = figures.true_peak_dbtp,
         .unit = "dBTP",
         .time_seconds = figures.true_peak_at_seconds,
         .message = absl::StrFormat(
             "true peak is %.1f dBTP, above the limit of %.1f",
             *figures.true_peak_dbtp, profile.max_true_peak_dbtp)});
  }
  if (figures.integrated_lufs) {
    judgement.suggested_gain_db =
        profile.target_lufs - *figures.integrated_lufs;
  }
  judgement.passed =
      std::none_of(judgement.findings.begin(), judgement.findings.end(),
                   [](const Finding& found) {
                     return found.severity == Severity::kFailure;
                   });
  return judgement;
}

}  // namespace loudmill

#include "analysis/compliance/metadata.h"

#include <cmath>

#include "absl/strings/str_format.h"

namespace loudmill {

std::vector<Finding> FindWrongMetadata(
    std::span<const DeclaredLoudness> declared, const LoudnessFigures& measured,
    double most_error_lu) {
  std::vector<Finding> findings;
  for (const DeclaredLoudness& entry : declared) {
    const auto agree = [&](std::optional<double> stated,
                           std::optional<double> found) {
      return stated && found &&
             !Exceeds(std::abs(*stated - *found), most_error_lu);
    };
    const auto compare = [&](const char* figure, std::optional<double> stated,
                             const char* subject, std::optional<double> found,
                             const char* unit) {
      if (!stated || !found || agree(stated, found)) return;
      findings.push_back(
          {.rule = Rule::kMetadata,
           .severity = Severity::kWarning,
           .limit = stated,
           .measured = found,
           .unit = unit,
           .message = absl::StrFormat(
               "%s declares %s of %.1f %s, but %s measures %.1f", entry.source,
               figure, *stated, unit, subject, *found)});
    };
    compare("a programme loudness", entry.programme_lufs, "the audio",
            measured.integrated_lufs, "LUFS");
    // The anchor is the dialogue of long form, and the whole of an advert.
    if (!agree(entry.anchor_lufs, measured.integrated_lufs)) {
      const std::optional<double> dialogue = AnchorLufs(measured);
      compare("an anchor loudness", entry.anchor_lufs,
              dialogue ? "the dialogue" : "the full mix",
              dialogue ? dialogue : measured.integrated_lufs, "LUFS");
    }
    compare("a true peak", entry.true_peak_dbtp, "the audio",
            measured.true_peak_dbtp, "dBTP");
  }
  return findings;
}

}  // namespace loudmill

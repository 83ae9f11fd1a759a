#ifndef ANALYSIS_COMPLIANCE_RULE_H_
#define ANALYSIS_COMPLIANCE_RULE_H_

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "audio/channel_layout.h"

namespace loudmill {

enum class Rule {
  kLoudness,
  kTruePeak,
  kShortTerm,
  kMomentary,
  kRange,
  kProgramme,
  kDialogue,
  kClipping,
  kSilence,
  kDeadChannel,
  kInvertedPhase,
  kMetadata,
  // These fail whatever the profile says.
  kDamage,
  kSegment,
};

inline constexpr auto kRuleNames = std::to_array<absl::string_view>(
    {"loudness", "true_peak", "short_term", "momentary", "range", "programme",
     "dialogue", "clipping", "silence", "dead_channel", "inverted_phase",
     "metadata", "damage", "segment"});
inline constexpr size_t kAdjustableRules = static_cast<size_t>(Rule::kDamage);

constexpr absl::string_view RuleName(Rule rule) {
  return kRuleNames[static_cast<size_t>(rule)];
}

enum class Severity { kIgnored, kWarning, kFailure };

struct Finding {
  Rule rule;
  Severity severity = Severity::kFailure;
  std::optional<double> limit = {};
  std::optional<double> measured = {};
  std::string unit = {};  // Of `limit` and `measured`.
  std::optional<double> time_seconds = {};
  std::optional<double> end_seconds = {};
  ChannelLayout channels = {};
  std::string message = {};
};

// How far a file's metadata may be from what is measured.
inline constexpr double kMostMetadataErrorLu = 1;

// Limits are stated to a tenth, as a meter in EBU mode shows its figures. So a
// figure, taken to the hundredth that results give, breaks a limit only if it
// is more than 0.05 beyond it.
inline bool Exceeds(double value, double limit) {
  return std::round(value * 100) - std::round(limit * 100) > 5;
}

}  // namespace loudmill

#endif  // ANALYSIS_COMPLIANCE_RULE_H_

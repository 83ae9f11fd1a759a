// The least change that makes a delivery pass. docs/fix.md has the steps.

#ifndef MEDIA_FIX_FIX_H_
#define MEDIA_FIX_FIX_H_

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/gain/limiter.h"
#include "media/check.h"
#include "media/job_context.h"

namespace loudmill {

// What may be changed.
enum class FixMethod { kAuto, kMetadata, kGain };

struct FixOptions {
  CheckOptions check = {};  // What the output must pass.
  // If not, nothing is judged, and metadata is made to state what is measured.
  bool has_profile = true;
  Destination destination = {};
  FixMethod method = FixMethod::kAuto;
  bool is_dry_run = false;
};

// How far a change goes. Each may include those before it.
enum class FixStep { kNone, kMetadata, kGain, kLimiter, kLeveller };

// What was done to one programme, or to one of its segments.
struct FixChange {
  FixStep step() const {
    if (levelling) return FixStep::kLeveller;
    if (limiting) return FixStep::kLimiter;
    return gain_db ? FixStep::kGain : FixStep::kMetadata;
  }

  size_t programme_index = 0;
  std::optional<size_t> segment_index = {};
  std::optional<double> gain_db = {};  // Absent if the audio is untouched.
  std::optional<Limiting> limiting = {};
  std::optional<Limiting> levelling = {};
  std::optional<int> dialnorm_lufs = {};
  std::vector<std::string> metadata = {};  // As DeclaredLoudness::source.
  bool is_coded_again = false;
};

struct FixResult {
  ProgrammeOutcomes<CheckResult> before;
  // Why the input cannot be made to pass. Nothing is written then, and what
  // follows is empty.
  std::optional<std::string> refusal;
  std::string output_name;
  ProgrammeOutcomes<CheckResult> after;
  std::vector<FixChange> changes;  // None if the output is the input's bytes.
  std::vector<std::string> warnings;
};

// Errors name the input, or the output if that is where they arose.
absl::StatusOr<FixResult> Fix(const FixOptions& options, JobContext& context);

}  // namespace loudmill

#endif  // MEDIA_FIX_FIX_H_

// Corrects what a draft declares of its loudness. The audio keeps its bits.

#ifndef MEDIA_FIX_METADATA_H_
#define MEDIA_FIX_METADATA_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/figures.h"
#include "media/fix/draft.h"
#include "media/fix/plan.h"

namespace loudmill {

// Gives each stretch of an AC-3 or E-AC-3 track its dialnorm, in all
// substreams.
absl::Status WriteDialnorm(const Plan& plan, Draft& draft);

enum class IfAbsent { kLeave, kAdd };

// Makes loudnessInfo, 'ludt' and 'bext' state `figures`, which are those of the
// programme in the draft, and returns the names of those that it wrote. Where
// they describe more than the programme, they are cleared, with a warning.
absl::StatusOr<std::vector<std::string>> WriteDeclarations(
    const Plan& plan, const LoudnessFigures& figures, IfAbsent if_absent,
    Draft& draft);

// Warns of the records of the old audio that a draft with new audio still has.
absl::Status WarnOfStaleRecords(Draft& draft);

}  // namespace loudmill

#endif  // MEDIA_FIX_METADATA_H_

#ifndef ANALYSIS_COMPLIANCE_METADATA_H_
#define ANALYSIS_COMPLIANCE_METADATA_H_

#include <optional>
#include <span>
#include <vector>

#include "analysis/compliance/rule.h"
#include "analysis/figures.h"
#include "audio/notes.h"

namespace loudmill {

// A warning for each declared loudness or true peak that is further than
// `most_error_lu` from what was measured. Its limit is the declared value.
std::vector<Finding> FindWrongMetadata(
    std::span<const DeclaredLoudness> declared, const LoudnessFigures& measured,
    double most_error_lu = kMostMetadataErrorLu);

}  // namespace loudmill

#endif  // ANALYSIS_COMPLIANCE_METADATA_H_

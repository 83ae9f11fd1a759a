#ifndef ANALYSIS_SURVEY_STAGES_H_
#define ANALYSIS_SURVEY_STAGES_H_

#include <functional>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "audio/block.h"
#include "audio/cue.h"
#include "audio/idle_threads.h"

namespace loudmill {

// Looks at a block, and at the cues that came up to it.
using BlockStage =
    std::function<absl::Status(const AudioBlock&, std::span<const PlacedCue>)>;

// Shows all of `source` to each stage. A block reaches a stage only after those
// before it have accepted it. While threads are idle the stages work side by
// side, and beside the source, so they must share nothing. `take_cues` may be
// empty.
absl::Status RunStages(BlockSource& source,
                       const std::function<std::vector<PlacedCue>()>& take_cues,
                       std::span<const BlockStage> stages,
                       IdleThreads& threads);

}  // namespace loudmill

#endif  // ANALYSIS_SURVEY_STAGES_H_

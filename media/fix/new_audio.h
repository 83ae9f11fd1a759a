// Gives a draft the audio that its plans call for.

#ifndef MEDIA_FIX_NEW_AUDIO_H_
#define MEDIA_FIX_NEW_AUDIO_H_

#include <span>

#include "absl/status/status.h"
#include "media/fix/draft.h"
#include "media/fix/plan.h"

namespace loudmill {

// Both read the old audio through `original`, and tell each stretch what its
// level did.

// Rewrites the PCM tracks of all `plans` where they lie, in one copy.
absl::Status PatchPcm(std::span<Plan* const> plans, JobContext& original,
                      Draft& draft);

// Codes each other track of `plan` again, as it was coded before. Packets are
// replaced one for one where they can be, and else the file is multiplexed
// anew.
absl::Status Recode(Plan& plan, JobContext& original, Draft& draft);

}  // namespace loudmill

#endif  // MEDIA_FIX_NEW_AUDIO_H_

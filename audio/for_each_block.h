#ifndef AUDIO_FOR_EACH_BLOCK_H_
#define AUDIO_FOR_EACH_BLOCK_H_

#include "audio/block.h"
#include "audio/status.h"

namespace loudmill {

// Calls `take` with each block, up to the end or the first error of either.
template <typename Take>
absl::Status ForEachBlock(BlockSource& source, const Take& take) {
  for (;;) {
    ASSIGN_OR_RETURN(const AudioBlock block, source.Next());
    if (block.empty()) return absl::OkStatus();
    RETURN_IF_ERROR(take(block));
  }
}

}  // namespace loudmill

#endif  // AUDIO_FOR_EACH_BLOCK_H_

#ifndef AUDIO_FRAME_TAP_H_
#define AUDIO_FRAME_TAP_H_

#include <cstdint>

#include "audio/block.h"
#include "audio/status.h"

namespace loudmill {

// Draws exact numbers of frames from a source, wherever its blocks end.
class FrameTap {
 public:
  explicit FrameTap(BlockSource& source) : source_(source) {}

  // Calls `take` with the next `frames` frames, or as many as are left. Returns
  // whether there were enough.
  template <typename Take>
  absl::StatusOr<bool> Draw(uint64_t frames, const Take& take) {
    while (frames > 0) {
      if (rest_.empty()) {
        ASSIGN_OR_RETURN(rest_, source_.Next());
        if (rest_.empty()) return false;
      }
      const AudioBlock piece = rest_.TakeFront(frames);
      frames -= piece.frames;
      RETURN_IF_ERROR(take(piece));
    }
    return true;
  }

  // Forgets what is left of a block, once the source has moved on.
  void Discard() { rest_ = {}; }

 private:
  BlockSource& source_;
  AudioBlock rest_;
};

}  // namespace loudmill

#endif  // AUDIO_FRAME_TAP_H_

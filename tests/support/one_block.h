#ifndef TESTS_SUPPORT_ONE_BLOCK_H_
#define TESTS_SUPPORT_ONE_BLOCK_H_

#include <cstddef>
#include <cstdint>

#include "audio/block.h"

namespace loudmill {

// A source that yields the frames of one block, in pieces.
class OneBlock final : public BlockSource {
 public:
  explicit OneBlock(const AudioBlock& block, size_t piece_frames = SIZE_MAX)
      : rest_(block), piece_frames_(piece_frames) {}

  absl::StatusOr<AudioBlock> Next() override {
    return rest_.TakeFront(piece_frames_);
  }

 private:
  AudioBlock rest_;
  size_t piece_frames_;
};

}  // namespace loudmill

#endif  // TESTS_SUPPORT_ONE_BLOCK_H_

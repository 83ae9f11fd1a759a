#ifndef AUDIO_BLOCK_COPY_H_
#define AUDIO_BLOCK_COPY_H_

#include <algorithm>
#include <cstddef>

#include "audio/block.h"
#include "audio/metadata.h"
#include "audio/reuse_buffer.h"

namespace loudmill {

// A block that outlasts the next call to its source.
class BlockCopy {
 public:
  explicit BlockCopy(const AudioBlock& from)
      : samples_(*from.format, from.frames),
        view_(ViewInPlaceOf(samples_, from)) {
    for (size_t i = 0; i < from.channel_count(); ++i) {
      std::ranges::copy(from.channel(i), samples_.channel(i).begin());
      if (from.integer_planes == nullptr) continue;
      std::ranges::copy(from.integers(i), samples_.integers(i).begin());
    }
    if (from.metadata == nullptr) return;
    metadata_ = *from.metadata;
    view_.metadata = &metadata_;
  }
  BlockCopy(const BlockCopy&) = delete;
  BlockCopy& operator=(const BlockCopy&) = delete;

  const AudioBlock& view() const { return view_; }

 private:
  BlockBuffer samples_;
  StreamMetadata metadata_;
  AudioBlock view_;
};

}  // namespace loudmill

#endif  // AUDIO_BLOCK_COPY_H_

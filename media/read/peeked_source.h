#ifndef MEDIA_READ_PEEKED_SOURCE_H_
#define MEDIA_READ_PEEKED_SOURCE_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <utility>

#include "audio/block.h"
#include "audio/block_copy.h"
#include "audio/status.h"

namespace loudmill {

// A source whose first blocks can be looked at before they are read.
class PeekedSource final : public BlockSource {
 public:
  explicit PeekedSource(BlockSource& source) : source_(source) {}

  // The next block that has not been looked at; empty at the end, and at an
  // error, which Next() gives in its turn. Call it only before Next().
  AudioBlock Peek() {
    const absl::StatusOr<AudioBlock> block = source_.Next();
    end_ = block.status();
    has_ended_ = !block.ok() || block->empty();
    if (has_ended_) return {};
    // A long silence takes the memory of one block.
    const bool is_silent = IsSilent(*block);
    if (is_silent && !held_.empty() && held_.back().is_silent &&
        *held_.back().block->view().format == *block->format) {
      held_.back().frames += block->frames;
    } else {
      held_.push_back(
          {std::make_unique<BlockCopy>(*block), block->frames, is_silent});
    }
    return *block;
  }

  absl::StatusOr<AudioBlock> Next() override {
    if (!held_.empty() && given_frames_ == held_.front().frames) {
      held_.pop_front();
      given_frames_ = 0;
    }
    if (held_.empty()) {
      RETURN_IF_ERROR(end_);
      return has_ended_ ? AudioBlock{} : source_.Next();
    }
    AudioBlock block = held_.front().block->view();
    block.origin_seconds +=
        static_cast<double>(given_frames_) / block.format->sample_rate_hz;
    block = block.TakeFront(held_.front().frames - given_frames_);
    given_frames_ += block.frames;
    return block;
  }

  // All zeros, with nothing else to tell.
  static bool IsSilent(const AudioBlock& block) {
    for (size_t i = 0; i < block.channel_count(); ++i) {
      if (std::ranges::any_of(block.channel(i),
                              [](float x) { return x != 0; })) {
        return false;
      }
    }
    return !block.damaged && block.metadata == nullptr;
  }

 private:
  struct Held {
    std::unique_ptr<BlockCopy> block;
    uint64_t frames;
    bool is_silent;
  };

  BlockSource& source_;
  std::deque<Held> held_;
  uint64_t given_frames_ = 0;  // Of the first that is held.
  bool has_ended_ = false;
  absl::Status end_;
};

}  // namespace loudmill

#endif  // MEDIA_READ_PEEKED_SOURCE_H_

#ifndef MEDIA_READ_GAP_FILLER_H_
#define MEDIA_READ_GAP_FILLER_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "audio/block.h"
#include "audio/limits.h"
#include "audio/reuse_buffer.h"
#include "audio/status.h"

namespace loudmill {

// The damaged silence that stands in for missing time.
class GapFiller {
 public:
  // A few bytes can claim a gap of years, so all gaps together may pass the
  // limit only by `audio_seconds`, the length of the real audio so far.
  absl::Status Open(double seconds, uint32_t rate_hz, double audio_seconds) {
    total_seconds_ += seconds;
    RETURN_IF_ERROR(CheckLimit(
        Limit::kGapSeconds, static_cast<uint64_t>(std::clamp(
                                total_seconds_ - audio_seconds, 0.0, 1e12))));
    frames_left_ = std::llround(seconds * rate_hz);
    return absl::OkStatus();
  }

  bool is_open() const { return frames_left_ != 0; }
  double total_seconds() const { return total_seconds_; }

  // The next part, with the format and metadata of the block after the gap.
  AudioBlock Take(const AudioBlock& following) {
    constexpr size_t kBlockFrames = 4096;
    const AudioFormat& format = *following.format;
    ReuseBuffer(zeros_, format.sample_rate_hz, format.layout, kBlockFrames,
                format.integer_bits);
    AudioBlock block = zeros_.View(kBlockFrames).TakeFront(frames_left_);
    frames_left_ -= block.frames;
    block.damaged = true;
    block.metadata = following.metadata;
    return block;
  }

 private:
  BlockBuffer zeros_;
  uint64_t frames_left_ = 0;
  double total_seconds_ = 0;
};

}  // namespace loudmill

#endif  // MEDIA_READ_GAP_FILLER_H_

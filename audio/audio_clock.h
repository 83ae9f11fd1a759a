#ifndef AUDIO_AUDIO_CLOCK_H_
#define AUDIO_AUDIO_CLOCK_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "audio/block.h"

namespace loudmill {

// The time reached by the blocks that go by, free of drift.
class AudioClock {
 public:
  explicit AudioClock(double origin_seconds) : run_start_(origin_seconds) {}

  double seconds() const {
    return run_start_ + static_cast<double>(run_frames_) / rate_hz_;
  }

  // How many frames of `next`, the coming block, lie before a time.
  size_t FramesBefore(double time_seconds, const AudioBlock& next) const {
    const double frames =
        std::round((time_seconds - seconds()) * next.format->sample_rate_hz);
    return static_cast<size_t>(
        std::clamp(frames, 0.0, static_cast<double>(next.frames)));
  }

  void Advance(const AudioBlock& block) {
    if (block.format->sample_rate_hz != rate_hz_) {
      run_start_ = seconds();
      run_frames_ = 0;
      rate_hz_ = block.format->sample_rate_hz;
    }
    run_frames_ += block.frames;
  }

 private:
  double run_start_;  // Of the latest run at one rate.
  uint64_t run_frames_ = 0;
  uint32_t rate_hz_ = 1;
};

}  // namespace loudmill

#endif  // AUDIO_AUDIO_CLOCK_H_

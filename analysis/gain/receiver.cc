#include "analysis/gain/receiver.h"

#include <algorithm>
#include <span>

#include "analysis/peak/decibels.h"
#include "audio/reuse_buffer.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// An AC-3 decoder scales its blocks before it overlaps them, by this much.
constexpr size_t kRampFrames = 256;

}  // namespace

absl::StatusOr<AudioBlock> Receiver::Next() {
  ASSIGN_OR_RETURN(const AudioBlock block, source_.Next());
  if (block.empty()) return block;
  const double lufs = DialnormOf(block).value_or(assumed_lufs_);
  if (!target_lufs_) target_lufs_ = lufs;
  const auto gain =
      static_cast<float>(AmplitudeFromDecibels(*target_lufs_ - lufs));
  if (gain != gain_.value_or(gain)) {
    earlier_gain_ = *gain_;
    ramp_frames_left_ = kRampFrames;
  }
  gain_ = gain;
  if (gain == 1 && ramp_frames_left_ == 0) return block;

  has_acted_ = true;
  ReuseBuffer(output_, block.format->sample_rate_hz, block.format->layout,
              block.frames);
  const size_t ramped = std::min(ramp_frames_left_, block.frames);
  const float step = (earlier_gain_ - gain) / kRampFrames;
  for (size_t channel = 0; channel < block.channel_count(); ++channel) {
    const std::span<const float> in = block.channel(channel);
    const std::span<float> out = output_.channel(channel);
    for (size_t i = 0; i < ramped; ++i) {
      out[i] =
          in[i] * (gain + step * static_cast<float>(ramp_frames_left_ - i));
    }
    for (size_t i = ramped; i < block.frames; ++i) out[i] = in[i] * gain;
  }
  ramp_frames_left_ -= ramped;
  AudioBlock played = ViewInPlaceOf(output_, block);
  metadata_ = block.metadata != nullptr ? *block.metadata : StreamMetadata{};
  metadata_.dialnorm_lufs = target_lufs_;
  played.metadata = &metadata_;
  return played;
}

}  // namespace loudmill

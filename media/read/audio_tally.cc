#include "media/read/audio_tally.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace loudmill {
namespace {

constexpr size_t kMaxListedChanges = 1000;
constexpr size_t kMaxWarnedChanges = 5;

}  // namespace

void AudioTally::Add(const AudioBlock& block) {
  if (block.format->sample_rate_hz != rate_hz_ ||
      block.format->layout != layout_) {
    earlier_seconds_ = seconds();
    if (frames_ != 0 && ++change_count_ <= kMaxListedChanges) {
      changes_.push_back({start_seconds_ + earlier_seconds_, *block.format});
    }
    layout_ = block.format->layout;
    rate_hz_ = block.format->sample_rate_hz;
    run_frames_ = 0;
  }
  run_frames_ += block.frames;
  frames_ += block.frames;
}

double AudioTally::seconds() const {
  return earlier_seconds_ + static_cast<double>(run_frames_) / rate_hz_;
}

AudioDescription AudioTally::Completed(AudioDescription audio) const {
  audio.frames = frames_;
  audio.duration_seconds = seconds();
  audio.changes = changes_;
  return audio;
}

std::vector<std::string> AudioTally::Warnings() const {
  std::vector<std::string> warnings;
  for (size_t i = 0; i < std::min(changes_.size(), kMaxWarnedChanges); ++i) {
    std::string warning = absl::StrFormat("at %.3f s the audio changes to",
                                          changes_[i].time_seconds);
    for (const Channel channel : changes_[i].format.layout) {
      absl::StrAppend(&warning, " ", ChannelName(channel));
    }
    warnings.push_back(absl::StrCat(warning, " at ",
                                    changes_[i].format.sample_rate_hz, " Hz"));
  }
  if (change_count_ > kMaxWarnedChanges) {
    warnings.push_back(absl::StrCat("the rate or layout changes ",
                                    change_count_, " times in all"));
  }
  return warnings;
}

}  // namespace loudmill

#include "service/jobs/audio_tally.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "proto/audio.pb.h"

namespace loudmill {
namespace {

constexpr size_t kMaxListedChanges = 1000;
constexpr size_t kMaxWarnedChanges = 5;

double ToMicrosecond(double seconds) { return std::round(seconds * 1e6) / 1e6; }

template <typename Message>
void DescribeRateAndLayout(const AudioFormat& format, Message& message) {
  message.set_sample_rate(format.sample_rate_hz);
  message.clear_channels();
  for (const Channel channel : format.layout) {
    message.add_channels(std::string(ChannelName(channel)));
  }
}

}  // namespace

void DescribeFormat(const std::string& codec_name, const AudioFormat& format,
                    v1::Audio& audio) {
  audio.set_codec(codec_name);
  DescribeRateAndLayout(format, audio);
  if (format.integer_bits != 0) audio.set_bits_per_sample(format.integer_bits);
}

void DescribeLength(uint64_t frames, double seconds, v1::Audio& audio) {
  audio.set_frames(frames);
  audio.set_duration_seconds(ToMicrosecond(seconds));
}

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

void AudioTally::Describe(v1::Audio& audio) const {
  DescribeLength(frames_, seconds(), audio);
  audio.clear_changes();
  for (const Change& change : changes_) {
    v1::FormatChange& listed = *audio.add_changes();
    listed.set_time_seconds(ToMicrosecond(change.time_seconds));
    DescribeRateAndLayout(change.format, listed);
  }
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

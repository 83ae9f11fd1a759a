#include "service/jobs/audio_tally.h"

#include <cmath>

#include "proto/audio.pb.h"

namespace loudmill {

void DescribeFormat(const std::string& codec_name, const AudioFormat& format,
                    v1::Audio& audio) {
  audio.set_codec(codec_name);
  audio.set_sample_rate(format.sample_rate_hz);
  audio.clear_channels();
  for (const Channel channel : format.layout) {
    audio.add_channels(std::string(ChannelName(channel)));
  }
  if (format.integer_bits != 0) audio.set_bits_per_sample(format.integer_bits);
}

void DescribeLength(uint64_t frames, double seconds, v1::Audio& audio) {
  audio.set_frames(frames);
  audio.set_duration_seconds(std::round(seconds * 1e6) / 1e6);
}

void AudioTally::Add(const AudioBlock& block) {
  if (block.format->sample_rate_hz != rate_hz_) {
    earlier_seconds_ = seconds();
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
}

}  // namespace loudmill

#include "analysis/dialogue/voice_band.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace loudmill {
namespace {

constexpr size_t kFilterPeriods = 16;  // Of the output rate.
constexpr uint32_t kPhasesPerSecond = 1'000'000;

float FrontGain(Channel channel) {
  switch (channel) {
    case Channel::kC:
      return 1;
    case Channel::kL:
    case Channel::kR:
    case Channel::kLc:
    case Channel::kRc:
    case Channel::kUnknown:
      return 0.5;
    default:
      return 0;
  }
}

}  // namespace

void VoiceBand::Start(uint32_t sample_rate_hz) {
  input_rate_hz_ = sample_rate_hz;
  const double period =
      std::max(1.0, static_cast<double>(sample_rate_hz) / kRateHz);
  phases_ = Matrix(
      sample_rate_hz % kRateHz == 0 ? 1 : kPhasesPerSecond / sample_rate_hz + 1,
      static_cast<size_t>(kFilterPeriods * period));
  const size_t lead = phases_.columns / 2 - 1;
  for (size_t phase = 0; phase < phases_.rows; ++phase) {
    const double centre =
        static_cast<double>(lead) +
        static_cast<double>(phase) / static_cast<double>(phases_.rows);
    for (size_t i = 0; i < phases_.columns; ++i) {
      const double angle = std::numbers::pi * (static_cast<double>(i) - centre);
      const double taper =
          std::cos(angle / static_cast<double>(phases_.columns));
      phases_.row(phase)[i] = static_cast<float>(
          taper * taper *
          (angle == 0 ? 1 / period : std::sin(angle / period) / angle));
    }
  }
  mixed_.assign(lead, 0);
  position_ = 0;
}

void VoiceBand::Mix(const AudioBlock& block) {
  const ChannelLayout& layout = block.format->layout;
  const bool has_front = std::any_of(layout.begin(), layout.end(), FrontGain);
  mixed_.resize(mixed_.size() + block.frames);
  const std::span<float> mix = std::span(mixed_).last(block.frames);
  for (size_t channel = 0; channel < layout.size(); ++channel) {
    const float gain = has_front ? FrontGain(layout[channel]) : 0.5F;
    if (gain == 0 || IsLfe(layout[channel])) continue;
    const std::span<const float> samples = block.channel(channel);
    for (size_t i = 0; i < mix.size(); ++i) mix[i] += gain * samples[i];
  }
}

void VoiceBand::Resample(std::vector<float>& samples) {
  points_.clear();
  for (; position_ / kRateHz + phases_.columns <= mixed_.size();
       position_ += input_rate_hz_) {
    points_.push_back(
        {&mixed_[position_ / kRateHz],
         phases_.row(position_ % kRateHz * phases_.rows / kRateHz)});
  }
  samples.resize(samples.size() + points_.size());
  Filter(points_, phases_.columns,
         std::span(samples).last(points_.size()).data());
  mixed_.erase(mixed_.begin(),
               mixed_.begin() + static_cast<ptrdiff_t>(position_ / kRateHz));
  position_ %= kRateHz;
}

void VoiceBand::Add(const AudioBlock& block, std::vector<float>& samples) {
  if (block.format->sample_rate_hz != input_rate_hz_) {
    Finish(samples);
    Start(block.format->sample_rate_hz);
  }
  Mix(block);
  Resample(samples);
}

void VoiceBand::Finish(std::vector<float>& samples) {
  if (input_rate_hz_ == 0) return;
  mixed_.resize(mixed_.size() + phases_.columns / 2);
  Resample(samples);
  input_rate_hz_ = 0;
}

}  // namespace loudmill

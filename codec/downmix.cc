#include "codec/downmix.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <numbers>

#include "codec/dsp/multiply_add.h"

namespace loudmill {
namespace {

constexpr float kHalfPower = std::numbers::sqrt2_v<float> / 2;

// The gains into the left and the right channel.
std::array<float, 2> StereoGains(Channel channel) {
  if (IsLfe(channel)) return {0, 0};
  const int azimuth = ChannelDirection(channel).azimuth_degrees;
  const float gain = std::abs(azimuth) <= 60 ? 1 : kHalfPower;
  if (azimuth % 180 == 0) return {gain * kHalfPower, gain * kHalfPower};
  return {azimuth > 0 ? gain : 0, azimuth < 0 ? gain : 0};
}

}  // namespace

MixMatrix Bs775Matrix(const ChannelLayout& layout, size_t target_channels) {
  MixMatrix matrix;
  for (size_t row = 0; row < target_channels; ++row) {
    for (const Channel channel : layout) {
      const std::array<float, 2> gains = StereoGains(channel);
      matrix.push_back(target_channels == 1 ? kHalfPower * (gains[0] + gains[1])
                                            : gains[row]);
    }
  }
  return matrix;
}

MixMatrix LoRoMatrix(const ChannelLayout& layout, size_t target_channels,
                     const MixLevels& levels) {
  const auto gain_of = [](double level_db) {
    return static_cast<float>(std::pow(10, level_db / 20));
  };
  MixMatrix matrix = Bs775Matrix(layout, target_channels);
  // A lone centre is the programme itself.
  if (std::count(layout.begin(), layout.end(), Channel::kL) == 0) return matrix;
  for (size_t i = 0; i < matrix.size(); ++i) {
    const Channel channel = layout[i % layout.size()];
    if (IsLfe(channel)) {
      matrix[i] = gain_of(levels.lfe_db.value_or(-HUGE_VAL)) *
                  (target_channels == 1 ? 1 : kHalfPower);
    } else if (channel == Channel::kC) {
      matrix[i] *= gain_of(levels.centre_db) / kHalfPower;
    } else if (std::abs(ChannelDirection(channel).azimuth_degrees) > 60) {
      matrix[i] *= gain_of(levels.surround_db) / kHalfPower;
    }
  }
  return matrix;
}

void Mix(const MixMatrix& matrix, const AudioBlock& in, BlockBuffer& out) {
  const size_t columns = in.channel_count();
  for (size_t i = 0; i < matrix.size(); ++i) {
    const std::span<float> sum = out.channel(i / columns).first(in.frames);
    if (i % columns == 0) std::fill(sum.begin(), sum.end(), 0.0F);
    if (matrix[i] != 0) dsp::AddScaled(in.channel(i % columns), matrix[i], sum);
  }
}

}  // namespace loudmill

#include "analysis/compressor/compressor.h"

#include <cmath>
#include <random>
#include <vector>

#include "audio/block.h"
#include "gtest/gtest.h"

namespace loudmill {
namespace {

constexpr uint32_t kRateHz = 48000;
constexpr size_t kFrame = 1024;

LoudnessFigures Measure(const std::vector<float>& samples,
                        const MeterOptions& options = {}) {
  const AudioFormat format = {kRateHz, {Channel::kC}};
  const float* plane = samples.data();
  Meter meter(options);
  EXPECT_TRUE(meter.Add({&format, samples.size(), &plane}).ok());
  return meter.Finish();
}

std::vector<int16_t> GainsOf(const std::vector<float>& samples,
                             const Compression& compression) {
  FrameLevels levels(static_cast<double>(kFrame) / kRateHz);
  Measure(samples, levels.Watching({}));
  return CompressorGains(levels, compression);
}

// As a player does it.
std::vector<float> Apply(const std::vector<int16_t>& eighths,
                         std::vector<float> samples) {
  for (size_t at = 0; at < samples.size(); at += kFrame) {
    const float from = std::pow(10.0F, eighths.at(at / kFrame) / 160.0F);
    const float to = std::pow(10.0F, eighths.at(at / kFrame + 1) / 160.0F);
    for (size_t i = at; i < std::min(at + kFrame, samples.size()); ++i) {
      samples[i] *= from + (to - from) * static_cast<float>(i - at) / kFrame;
    }
  }
  return samples;
}

// Noise whose level jumps every four seconds, with a few clicks.
std::vector<float> Programme(uint32_t seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<float> noise(-1, 1);
  std::vector<float> samples;
  for (const float level : {0.01F, 0.1F, 0.02F, 0.12F}) {
    for (uint32_t i = 0; i < 4 * kRateHz; ++i)
      samples.push_back(level * noise(random));
  }
  for (int i = 0; i < 10; ++i) samples[random() % samples.size()] = 0.95F;
  return samples;
}

TEST(CompressorTest, NarrowsTheRangeKeepsTheLoudnessAndLeavesHeadroom) {
  uint32_t seed = 0;
  for (const Compression& compression :
       {kNightCompression, kNoisyCompression, kLimitedCompression}) {
    const std::vector<float> samples = Programme(++seed);
    const LoudnessFigures plain = Measure(samples);
    const LoudnessFigures heard =
        Measure(Apply(GainsOf(samples, compression), samples));
    EXPECT_LT(*heard.range_lu, *plain.range_lu - 4);
    EXPECT_NEAR(*heard.integrated_lufs, *plain.integrated_lufs, 0.3);
    EXPECT_LT(
        *heard.true_peak_dbtp - *heard.integrated_lufs + kLoudestTargetLufs,
        -0.5);
  }
}

TEST(CompressorTest, SilenceAndClipsTooShortToMeasureAreLeftAlone) {
  for (const auto& samples : {std::vector<float>(), std::vector<float>(kRateHz),
                              std::vector<float>(999, 0.5F)}) {
    const std::vector<int16_t> gains = GainsOf(samples, kNightCompression);
    EXPECT_EQ(gains, std::vector<int16_t>(gains.size()));
  }
}

}  // namespace
}  // namespace loudmill

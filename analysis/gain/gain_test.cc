#include <algorithm>
#include <cmath>
#include <random>

#include "analysis/gain/amplifier.h"
#include "analysis/gain/limiter.h"
#include "analysis/gain/quantizer.h"
#include "analysis/meter.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

constexpr uint32_t kRateHz = 48000;

// Mono audio in blocks of one size.
class Samples final : public BlockSource {
 public:
  Samples(const std::vector<float>& samples, size_t block_frames,
          uint32_t rate_hz = kRateHz)
      : buffer_({rate_hz, {Channel::kC}}, samples.size()),
        block_frames_(block_frames) {
    std::copy(samples.begin(), samples.end(), buffer_.channel(0).begin());
  }

  absl::StatusOr<AudioBlock> Next() override {
    const size_t count =
        std::min(block_frames_, buffer_.capacity_frames() - at_);
    at_ += count;
    return buffer_.View(at_).Slice(at_ - count, count);
  }

 private:
  BlockBuffer buffer_;
  size_t block_frames_;
  size_t at_ = 0;
};

std::vector<float> ReadAll(BlockSource& source) {
  std::vector<float> samples;
  for (auto block = source.Next(); !block->empty(); block = source.Next()) {
    samples.insert(samples.end(), block->channel(0).begin(),
                   block->channel(0).end());
  }
  return samples;
}

double TruePeakDbtp(const std::vector<float>& samples, uint32_t rate_hz) {
  Meter meter;
  EXPECT_OK(meter.Add(*Samples(samples, samples.size(), rate_hz).Next()));
  return meter.Finish().true_peak_dbtp.value_or(-200);
}

std::vector<float> Tone(size_t frames, float amplitude) {
  std::vector<float> samples(frames);
  for (size_t i = 0; i < frames; ++i) {
    samples[i] = amplitude * std::sin(0.13F * static_cast<float>(i));
  }
  return samples;
}

TEST(LimiterTest, HoldsBurstsOfNoiseToTheCeilingAndKeepsTheLength) {
  ForEachSimdTarget([] {
    std::mt19937 random(1);
    for (const uint32_t rate_hz : {8000, 44100, 48000, 192000}) {
      std::vector<float> input(6000);
      float level = 4;
      for (float& sample : input) {
        if (random() % 200 == 0) level = static_cast<float>(random() % 40) / 10;
        sample = level * std::uniform_real_distribution<float>(-1, 1)(random);
      }
      Samples source(input, 1 + random() % 900, rate_hz);
      Limiter limiter(source, -1);
      const std::vector<float> output = ReadAll(limiter);
      ASSERT_EQ(output.size(), input.size());
      EXPECT_LT(TruePeakDbtp(output, rate_hz), -0.995) << rate_hz;
      EXPECT_GT(TruePeakDbtp(output, rate_hz), -2.5) << rate_hz;
    }
  });
}

TEST(LimiterTest, TouchesOnlyTheSurroundingsOfAPeakAndSaysWhere) {
  std::vector<float> input = Tone(2 * kRateHz, 0.1F);
  input[kRateHz] = 2;
  Samples source(input, 1024);
  Limiter limiter(source, 0);
  const std::vector<float> output = ReadAll(limiter);
  EXPECT_TRUE(
      std::equal(input.begin(), input.begin() + kRateHz - 300, output.begin()));
  EXPECT_TRUE(std::equal(input.rbegin(), input.rbegin() + kRateHz / 4,
                         output.rbegin()));

  const Limiting& limiting = limiter.limiting();
  ASSERT_EQ(limiting.episodes.size(), 1U);
  EXPECT_NEAR(limiting.episodes[0].start_seconds, 0.995, 0.001);
  EXPECT_NEAR(limiting.max_reduction_db, 6.02, 0.1);
}

TEST(LimiterTest, GivesTheSameForAnyBlockSize) {
  std::vector<float> input = Tone(5000, 1.5F);
  Samples whole(input, input.size());
  Samples pieces(input, 7);
  Limiter first(whole, -3);
  Limiter second(pieces, -3);
  EXPECT_EQ(ReadAll(first), ReadAll(second));
}

TEST(AmplifierTest, ScalesEverySample) {
  Samples source({0.5F, -0.25F}, 1);
  Amplifier amplifier(source, 20);
  EXPECT_EQ(ReadAll(amplifier), (std::vector<float>{5, -2.5F}));
}

TEST(QuantizerTest, KeepsWhatFitsAndCountsWhatClips) {
  Samples source({0, 0.5F, -1, 2}, 4);
  Quantizer quantizer(source, 16);
  EXPECT_EQ(ReadAll(quantizer),
            (std::vector<float>{0, 0.5F, -1, 32767 / 32768.0F}));
  EXPECT_FALSE(quantizer.has_dithered());
  EXPECT_EQ(quantizer.clipped_samples(), 1U);
}

TEST(QuantizerTest, OneSampleThatDoesNotFitHasItsBlockDithered) {
  ForEachSimdTarget([] {
    for (const size_t at : {0, 1, 64, 99}) {
      std::vector<float> block(100, 0.5F);
      block[at] = 1e-3F;
      Samples source(block, block.size());
      Quantizer quantizer(source, 8);
      const std::vector<float> out = ReadAll(quantizer);
      EXPECT_TRUE(quantizer.has_dithered());
      EXPECT_LT(std::count(out.begin(), out.end(), 0.5F), 95) << at;
    }
  });
}

// Triangular dither leaves an error of mean 0 and power 1/4, whatever the
// input.
TEST(QuantizerTest, DitherMakesTheErrorIndependentOfTheSignal) {
  for (const float steps : {0.1F, 0.5F, 3.75F}) {
    Samples source(std::vector<float>(50000, steps / 128), 1000);
    Quantizer quantizer(source, 8);
    double sum = 0;
    double power = 0;
    for (const float sample : ReadAll(quantizer)) {
      sum += sample * 128 - steps;
      power += std::pow(sample * 128 - steps, 2);
    }
    EXPECT_NEAR(sum / 50000, 0, 0.01);
    EXPECT_NEAR(power / 50000, 0.25, 0.01);
  }
}

TEST(QuantizerTest, DitherIsWhiteAndTheSameOnEveryTargetAndBlockSize) {
  constexpr size_t kFrames = 50000;
  const auto dithered = [](size_t block_frames) {
    Samples source(std::vector<float>(kFrames, 1e-6F), block_frames);
    Quantizer quantizer(source, 8);
    return ReadAll(quantizer);
  };
  const std::vector<float> noise = dithered(1000);
  ForEachSimdTarget([&] { EXPECT_EQ(dithered(37), noise); });
  for (size_t lag = 1; lag <= 32; ++lag) {
    double sum = 0;
    for (size_t i = lag; i < kFrames; ++i) sum += noise[i] * noise[i - lag];
    EXPECT_NEAR(sum * 128 * 128 / kFrames, 0, 0.005) << lag;
  }
}

}  // namespace
}  // namespace loudmill

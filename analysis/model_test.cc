// Each fast path against the plain formula that it stands for.

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <random>
#include <vector>

#include "analysis/loudness/gating.h"
#include "analysis/loudness/k_weighting.h"
#include "analysis/loudness/lufs.h"
#include "analysis/peak/true_peak.h"
#include "analysis/test_signals.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"

namespace loudmill {
namespace {

TEST(KFilter, IsTheTableOfTheStandardAt48Kilohertz) {
  const auto biquad = [](std::array<double, 5> c) {
    return [c, z1 = 0.0, z2 = 0.0](double x) mutable {
      const double y = c[0] * x + z1;
      z1 = c[1] * x - c[3] * y + z2;
      z2 = c[2] * x - c[4] * y;
      return y;
    };
  };
  auto shelf = biquad({1.53512485958697, -2.69169618940638, 1.19839281085285,
                       -1.69065929318241, 0.73248077421585});
  auto high_pass = biquad({1, -2, 1, -1.99004745483398, 0.99007225036621});
  const KFilter filter = KFilter::ForRate(48000);
  KFilter::State state = {};
  for (const float x : WanderingNoise(1, 20000)) {
    ASSERT_NEAR(filter.gain * filter.Step(state, x), high_pass(shelf(x)), 1e-9);
  }
}

TEST(KWeighting, EveryHopMatchesTheRecursionInDouble) {
  for (const uint32_t rate : {7350, 8000, 11025, 44100, 48000, 47999, 384000}) {
    SCOPED_TRACE(rate);
    const Samples samples = WanderingNoise(rate, rate);
    const KFilter filter = KFilter::ForRate(rate);
    KFilter::State state = {};
    std::vector<double> wanted(kHopsPerSecond);
    for (size_t i = 0, hop = 0; i < samples.size(); ++i) {
      if (i == ((hop + 1) * rate + 50) / 100) ++hop;
      wanted[hop] += std::pow(filter.gain * filter.Step(state, samples[i]), 2) *
                     100 / rate;
    }
    ForEachSimdTarget([&] {
      size_t hops = 0;
      Measure(Planes({samples}, rate), {.on_hop = [&](const Hop& hop) {
                if (!hop.complete) return;
                EXPECT_NEAR(hop.power / wanted[hops++], 1, 2e-4);  // 0.001 LU.
              }});
      EXPECT_EQ(hops, wanted.size());
    });
  }
}

double PlainTruePeak(const Samples& samples, size_t oversampling) {
  Samples padded(Interpolator::kTaps);
  padded.insert(padded.begin() + Interpolator::kTaps, samples.begin(),
                samples.end());
  padded.resize(padded.size() + Interpolator::kTaps);
  double peak = 0;
  for (size_t step = 0; step < oversampling; ++step) {
    const auto taps = Interpolator::TapsAt(static_cast<double>(step) /
                                           static_cast<double>(oversampling));
    for (size_t at = 0; at + taps.size() <= padded.size(); ++at) {
      peak = std::max(peak, std::abs(std::inner_product(
                                taps.begin(), taps.end(), &padded[at], 0.0)));
    }
  }
  return peak;
}

TEST(TruePeak, MatchesPlainOversampling) {
  for (const auto& [rate, oversampling] :
       {std::pair{8000, 24U}, {44100, 8U}, {48000, 4U}, {192000, 4U}}) {
    EXPECT_EQ(Interpolator::ForRate(rate).oversampling(), oversampling);
    for (uint32_t seed = 0; seed < 12; ++seed) {
      const BlockBuffer audio =
          Planes({WanderingNoise(seed * 7919, 1 + seed * seed * 13)}, rate);
      const auto samples = Whole(audio).channel(0);
      const double wanted =
          20 * std::log10(PlainTruePeak({samples.begin(), samples.end()},
                                        oversampling));
      ForEachSimdTarget([&] {
        EXPECT_NEAR(Value(Measure(audio).true_peak_dbtp), wanted, 1e-4);
      });
    }
  }
}

TEST(TruePeak, NeverSkipsAPeakJustAboveTheFloor) {
  const Interpolator interpolator = Interpolator::ForRate(48000);
  constexpr size_t kFrames = 250;
  ForEachSimdTarget([&] {
    std::minstd_rand random(5);
    for (size_t trial = 0; trial < 2000; ++trial) {
      // A short burst at each place, or a slow wave.
      Samples samples(kTruePeakHistoryFrames + kFrames +
                      kTruePeakPaddingFrames);
      if (trial % 8 == 7) samples = Sine(0.01, trial, 1, samples.size());
      for (size_t i = 0; i <= trial % 7; ++i) {
        samples[trial % kFrames + i] += random() % 2 == 0 ? 0.1F : -0.1F;
      }
      const std::span<const float> span(&samples[kTruePeakHistoryFrames],
                                        kFrames);
      const float peak = TruePeakAbove(interpolator, span, 0);
      ASSERT_EQ(TruePeakAbove(interpolator, span, std::nextafter(peak, 0.0F)),
                peak);
    }
  });
}

TEST(TruePeak, ReadsSteadyTonesAtTheirAmplitude) {
  for (int thousandths = 5; thousandths <= 375; thousandths += 5) {
    const Samples sine = Sine(thousandths * 1e-3 + 1e-4, 10, 1, 6000);
    EXPECT_NEAR(Value(Measure(Planes({Faded(sine, 500)})).true_peak_dbtp), 0,
                0.05)
        << thousandths;
  }
}

std::vector<double> Gated(std::vector<double> powers, double relative_lu) {
  std::erase_if(powers, [](double p) { return p <= PowerFromLufs(-70); });
  const double gate = std::reduce(powers.begin(), powers.end()) /
                      static_cast<double>(powers.size()) *
                      std::pow(10, relative_lu / 10);
  std::erase_if(powers, [&](double p) { return p <= gate; });
  std::sort(powers.begin(), powers.end());
  return powers;
}

TEST(PowerHistogram, MatchesKeepingEveryWindow) {
  std::minstd_rand random(3);
  for (const size_t count : {1, 2, 30, 1000, 50000}) {
    std::normal_distribution<double> lufs(-35, 15);
    std::vector<double> powers = {PowerFromLufs(-23)};
    while (powers.size() < count) powers.push_back(PowerFromLufs(lufs(random)));
    PowerHistogram histogram;
    for (const double power : powers) histogram.Add(power);

    const std::vector<double> kept = Gated(powers, -10);
    EXPECT_NEAR(Value(histogram.IntegratedLufs()),
                Value(LufsFromPower(std::reduce(kept.begin(), kept.end()) /
                                    static_cast<double>(kept.size()))),
                0.002);
    const std::vector<double> ranged = Gated(powers, -20);
    const auto percentile = [&](double fraction) {
      const auto last = static_cast<double>(ranged.size() - 1);
      return Value(LufsFromPower(ranged[std::lround(last * fraction)]));
    };
    const LoudnessRange range = histogram.Range().value_or(LoudnessRange{});
    EXPECT_NEAR(range.low_lufs, percentile(0.10), 0.005);
    EXPECT_NEAR(range.high_lufs, percentile(0.95), 0.005);
  }
}

}  // namespace
}  // namespace loudmill

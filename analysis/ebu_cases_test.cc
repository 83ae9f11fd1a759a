// The minimum requirements of EBU Tech 3341 and Tech 3342, but for the cases
// that are recordings.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "analysis/loudness/lufs.h"
#include "analysis/test_signals.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"

namespace loudmill {
namespace {

constexpr double kToleranceLu = 0.1;
using Figure = std::optional<double> LoudnessFigures::*;

void ExpectFigure(const BlockBuffer& audio, Figure figure, double wanted,
                  double tolerance) {
  ForEachSimdTarget(
      [&] { EXPECT_NEAR(Value(Measure(audio).*figure), wanted, tolerance); });
}

void ExpectIntegrated(const BlockBuffer& audio, double lufs) {
  ExpectFigure(audio, &LoudnessFigures::integrated_lufs, lufs, kToleranceLu);
}

void ExpectSteady(const BlockBuffer& audio,
                  std::optional<double> Reading::*figure, double from_seconds,
                  double lufs) {
  ForEachSimdTarget([&] {
    const std::vector<Reading> readings = Readings(audio);
    ASSERT_EQ(readings.size(), audio.capacity_frames() / 4800);
    for (const Reading& reading : readings) {
      if (reading.time_seconds < from_seconds) continue;
      ASSERT_NEAR(Value(reading.*figure), lufs, kToleranceLu);
    }
  });
}

BlockBuffer Repeated(int times, TonePart first, TonePart second) {
  std::vector<TonePart> parts;
  for (int i = 0; i < times; ++i) parts.insert(parts.end(), {first, second});
  return Stereo(Tone(parts));
}

// Twenty files, each with a burst as long as the window, one step later.
void ExpectMaximumAtEachOffset(Figure figure, double window_seconds) {
  for (int i = 0; i < 20; ++i) {
    ExpectFigure(Stereo(Tone({{kSilentDbfs, window_seconds / 20 * i},
                              {-23, window_seconds},
                              {kSilentDbfs, 1}})),
                 figure, -23, kToleranceLu);
  }
}

// One file of twenty such bursts, each 1 dB louder.
void ExpectMaximumToStep(double Hop::*power, size_t window_hops) {
  const double seconds = static_cast<double>(window_hops) / kHopsPerSecond;
  std::vector<TonePart> parts;
  for (int i = 0; i < 20; ++i) {
    parts.insert(parts.end(), {{kSilentDbfs, seconds / 20 * i},
                               {-38.0 + i, seconds},
                               {kSilentDbfs, seconds / 20 * (20 - i)}});
  }
  const BlockBuffer audio = Stereo(Tone(parts));
  ForEachSimdTarget([&] {
    double maximum = 0;
    int steps = 0;
    Measure(audio, {.on_hop = [&](const Hop& hop) {
              maximum = std::max(maximum, hop.*power);
              if ((hop.index + 1) % (2 * window_hops) != 0) return;
              EXPECT_NEAR(Value(LufsFromPower(maximum)), -38 + steps++,
                          kToleranceLu);
            }});
    EXPECT_EQ(steps, 20);
  });
}

// The tolerance is +0.2 and -0.4 dB.
void ExpectTruePeak(const Samples& samples, double dbtp) {
  ExpectFigure(Stereo(Faded(samples, 480)), &LoudnessFigures::true_peak_dbtp,
               dbtp - 0.1, 0.3);
}

TEST(Tech3341, Cases1And2SteadyTones) {
  for (const double level : {-23, -33}) {
    const BlockBuffer audio = Stereo(Tone({{level, 20}}));
    ExpectIntegrated(audio, level);
    ExpectSteady(audio, &Reading::momentary_lufs, 0.4, level);
    ExpectSteady(audio, &Reading::short_term_lufs, 3, level);
  }
}

TEST(Tech3341, Case3RelativeGate) {
  ExpectIntegrated(Stereo(Tone({{-36, 10}, {-23, 60}, {-36, 10}})), -23);
}

TEST(Tech3341, Case4AbsoluteGate) {
  ExpectIntegrated(
      Stereo(Tone({{-72, 10}, {-36, 10}, {-23, 60}, {-36, 10}, {-72, 10}})),
      -23);
}

TEST(Tech3341, Case5MeanOfPowers) {
  ExpectIntegrated(Stereo(Tone({{-26, 20}, {-20, 20.1}, {-26, 20}})), -23);
}

TEST(Tech3341, Case6Surround) {
  const Samples front = Tone({{-28, 20}});
  const Samples surround = Tone({{-30, 20}});
  using enum Channel;
  ExpectIntegrated(Planes({front, front, Tone({{-24, 20}}), surround, surround},
                          48000, {kL, kR, kC, kLs, kRs}),
                   -23);
}

TEST(Tech3341, Case9ShortTermWindow) {
  ExpectSteady(Repeated(5, {-20, 1.34}, {-30, 1.66}), &Reading::short_term_lufs,
               3, -23);
}

TEST(Tech3341, Case10MaxShortTermOfFiles) {
  ExpectMaximumAtEachOffset(&LoudnessFigures::max_short_term_lufs, 3);
}

TEST(Tech3341, Case11MaxShortTermLive) {
  ExpectMaximumToStep(&Hop::short_term_power, kShortTermHops);
}

TEST(Tech3341, Case12MomentaryWindow) {
  ExpectSteady(Repeated(25, {-20, 0.18}, {-30, 0.22}), &Reading::momentary_lufs,
               1, -23);
}

TEST(Tech3341, Case13MaxMomentaryOfFiles) {
  ExpectMaximumAtEachOffset(&LoudnessFigures::max_momentary_lufs, 0.4);
}

TEST(Tech3341, Case14MaxMomentaryLive) {
  ExpectMaximumToStep(&Hop::momentary_power, kMomentaryHops);
}

TEST(Tech3341, Cases15To19PeaksBetweenSamples) {
  ExpectTruePeak(Sine(1.0 / 4, 0, 0.5, 4800), -6);
  ExpectTruePeak(Sine(1.0 / 4, 45, 0.5, 4800), -6);
  ExpectTruePeak(Sine(1.0 / 6, 60, 0.5, 4800), -6);
  ExpectTruePeak(Sine(1.0 / 8, 67.5, 0.5, 4800), -6);
  ExpectTruePeak(Sine(1.0 / 4, 45, 1.41, 4800), 3);
}

TEST(Tech3341, Cases20To23OneLoudPeriod) {
  const Samples steady = Sine(1.0 / 24, 0, 0.5, 2400);
  const Samples period = Sine(1.0 / 16, 0, 1, 16);
  Samples fast = steady;
  fast.insert(fast.end(), period.begin(), period.end());
  fast.insert(fast.end(), steady.begin(), steady.end());

  std::vector<double> low_pass;  // A sinc under a Blackman window.
  for (int i = -127; i <= 127; ++i) {
    const double angle = std::numbers::pi * i;
    low_pass.push_back((i == 0 ? 0.25 : std::sin(angle / 4) / angle) *
                       (0.42 + 0.5 * std::cos(angle / 127) +
                        0.08 * std::cos(2 * angle / 127)));
  }
  for (size_t offset = 0; offset < 4; ++offset) {
    Samples samples;
    for (size_t at = offset; at + low_pass.size() <= fast.size(); at += 4) {
      double sum = 0;
      for (size_t i = 0; i < low_pass.size(); ++i) {
        sum += low_pass[i] * fast[at + i];
      }
      samples.push_back(static_cast<float>(sum));
    }
    ExpectTruePeak(samples, 0);
  }
}

TEST(Tech3342, Cases1To4) {
  const auto expect_range = [](const std::vector<double>& levels, double lu) {
    std::vector<TonePart> parts(levels.size());
    for (size_t i = 0; i < parts.size(); ++i) parts[i] = {levels[i], 20};
    ExpectFigure(Stereo(Tone(parts)), &LoudnessFigures::range_lu, lu, 1);
  };
  expect_range({-20, -30}, 10);
  expect_range({-20, -15}, 5);
  expect_range({-40, -20}, 20);
  expect_range({-50, -35, -20, -35, -50}, 15);
}

}  // namespace
}  // namespace loudmill

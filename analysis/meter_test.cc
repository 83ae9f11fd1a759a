#include "analysis/meter.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "analysis/peak/decibels.h"
#include "analysis/test_signals.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using enum Channel;

TEST(Meter, ReadsTheSameAtEveryRate) {
  for (const uint32_t rate :
       {7350, 8000, 11025, 22050, 44100, 96000, 192000, 384000}) {
    const LoudnessFigures figures =
        Measure(Stereo(Tone({{-23, 1}}, rate), rate));
    EXPECT_NEAR(Value(figures.integrated_lufs), -23, 0.1) << rate;
    EXPECT_NEAR(Value(figures.true_peak_dbtp), -23, 0.2) << rate;
  }
}

TEST(Meter, RefusesOtherRates) {
  for (const uint32_t rate : {0, 1, 7349, 384001}) {
    EXPECT_TRUE(FailsWith(Meter().Add(Whole(Planes({{0}}, rate))),
                          absl::StatusCode::kOutOfRange, "sample rate"));
  }
}

TEST(Meter, WeighsChannelsByPosition) {
  const Samples tone = Tone({{-20, 1}});
  const auto lufs_at = [&](Channel channel) {
    return Value(Measure(Planes({tone}, 48000, {channel})).integrated_lufs);
  };
  for (const Channel channel : {kL, kC, kLsr, kCs, kLv, kLvss, kUnknown}) {
    EXPECT_NEAR(lufs_at(channel), -23, 0.02) << ChannelName(channel);
  }
  for (const Channel channel : {kLs, kRs, kLss, kRw}) {
    EXPECT_NEAR(lufs_at(channel), -21.5, 0.02) << ChannelName(channel);
  }
  const LoudnessFigures lfe = Measure(Planes({tone}, 48000, {kLfe}));
  EXPECT_FALSE(lfe.integrated_lufs);
  EXPECT_NEAR(Value(lfe.true_peak_dbtp), -20, 0.05);
}

TEST(Meter, TakesAnyNumberOfChannels) {
  for (const size_t count : {3, 17, 200}) {
    const BlockBuffer audio = Planes(std::vector(count, Tone({{-40, 0.5}})),
                                     48000, ChannelLayout(count, kUnknown));
    EXPECT_NEAR(Value(Measure(audio).integrated_lufs),
                -43 + 10 * std::log10(count), 0.02);
  }
}

TEST(Meter, LeavesOutWhatIsUndefined) {
  EXPECT_EQ(Meter().Finish(), LoudnessFigures());
  EXPECT_EQ(Measure(Stereo(Tone({{kSilentDbfs, 4}}))), LoudnessFigures());

  const LoudnessFigures faint = Measure(Stereo(Tone({{-71, 4}})));
  EXPECT_FALSE(faint.integrated_lufs || faint.range_lu);
  EXPECT_NEAR(Value(faint.max_short_term_lufs), -71, 0.1);

  const LoudnessFigures brief = Measure(Stereo(Tone({{-23, 0.399}})));
  EXPECT_FALSE(brief.integrated_lufs || brief.max_momentary_lufs);
  EXPECT_NEAR(Value(brief.sample_peak_dbfs), -23, 0.01);

  const LoudnessFigures one_window = Measure(Stereo(Tone({{-23, 0.4}})));
  EXPECT_NEAR(Value(one_window.integrated_lufs), -23, 0.1);
  EXPECT_FALSE(one_window.max_short_term_lufs || one_window.range_lu);
}

TEST(Meter, PlacesItsMaxima) {
  Samples samples = Tone({{-40, 2}, {-20, 3}, {-40, 2}});
  samples[size_t{6} * 48000 + 100] = 0.9F;
  const LoudnessFigures figures =
      Measure(Stereo(samples), {.origin_seconds = 100});
  EXPECT_NEAR(Value(figures.max_short_term_at_seconds), 102, 0.011);
  EXPECT_NEAR(Value(figures.true_peak_at_seconds), 106, 0.001);
  EXPECT_GE(figures.true_peak_dbtp, figures.sample_peak_dbfs);
}

TEST(Meter, ReportsEveryPeakThatIsAskedFor) {
  Samples samples(48000);
  samples[4900] = 0.9F;
  samples[14500] = 0.6F;
  samples[24100] = 0.1F;
  samples.back() = 0.7F;
  std::vector<uint64_t> overs;
  Measure(Planes({samples}), {.on_hop =
                                  [&](const Hop& hop) {
                                    if (hop.true_peak > 0.51) {
                                      overs.push_back(hop.index);
                                    }
                                  },
                              .report_peaks_above_dbtp = -6});
  EXPECT_EQ(overs, (std::vector<uint64_t>{10, 30, 100}));

  const std::vector<Reading> readings = Readings(Planes({samples}));
  EXPECT_NEAR(Value(readings[5].true_peak_dbtp), -20, 0.001);
  EXPECT_FALSE(readings[6].true_peak_dbtp);
}

TEST(Meter, GivesTheSameBitsHoweverTheAudioIsCut) {
  const BlockBuffer first =
      Planes({WanderingNoise(1, 50001), WanderingNoise(2, 50001)}, 22050);
  const BlockBuffer second =
      Planes(std::vector(6, WanderingNoise(3, 70003)), 48000, AssumedLayout(6));
  const auto measure = [&](size_t longest_block, bool live) {
    std::vector<Reading> readings;
    Meter meter(
        {.on_reading = [&](const Reading& r) { readings.push_back(r); }});
    std::minstd_rand random(7);
    for (const AudioBlock& all : {Whole(first), Whole(second), Whole(first)}) {
      for (size_t at = 0, frames = 0; at < all.frames; at += frames) {
        frames = std::min(random() % longest_block, all.frames - at);
        EXPECT_OK(meter.Add(all.Slice(at, frames)));
        if (live) meter.CatchUp();
      }
    }
    const LoudnessFigures figures = meter.Finish();
    return std::pair(figures, readings);
  };
  ForEachSimdTarget([&] {
    const auto whole = measure(1 << 30, false);
    EXPECT_EQ(whole.second.size(), 59U);
    EXPECT_EQ(measure(40, false), whole);
    EXPECT_EQ(measure(700, true), whole);
    EXPECT_EQ(measure(9000, true), whole);
  });
}

TEST(Meter, CarriesOnAcrossAChangeOfFormat) {
  // The seams fall on crests, where starting afresh would overshoot.
  const auto crest_to_crest = [](uint32_t rate, double seconds) {
    return Sine(1000.0 / rate, 90, AmplitudeFromDecibels(-23),
                std::lround(seconds * rate));
  };
  const Samples middle = crest_to_crest(48000, 1.003);
  const Samples quiet(middle.size());
  std::vector<Reading> readings;
  Meter meter({.on_reading = [&](const Reading& r) { readings.push_back(r); }});
  ASSERT_OK(meter.Add(Whole(Stereo(crest_to_crest(48000, 1.234)))));
  ASSERT_OK(
      meter.Add(Whole(Planes({quiet, middle, middle}, 48000, {kC, kL, kR}))));
  ASSERT_OK(meter.Add(Whole(Stereo(crest_to_crest(96000, 1.763), 96000))));
  EXPECT_NEAR(Value(meter.Finish().integrated_lufs), -23, 0.02);
  EXPECT_NEAR(meter.elapsed_seconds(), 4, 1e-9);
  ASSERT_EQ(readings.size(), 40U);
  for (size_t i = 4; i < readings.size(); ++i) {
    EXPECT_NEAR(Value(readings[i].momentary_lufs), -23, 0.03) << i;
    EXPECT_NEAR(Value(readings[i].true_peak_dbtp), -23, 0.05) << i;
  }
}

TEST(Meter, SurvivesAFormatThatNeverSettles) {
  std::minstd_rand random(11);
  Meter meter;
  for (uint32_t i = 0; i < 300; ++i) {
    const uint32_t rate = i % 2 == 0 ? 7350 + random() % 1000 : 384000;
    const Samples noise = WanderingNoise(i, 1 + random() % (rate / 90));
    ASSERT_OK(meter.Add(Whole(Planes(std::vector(1 + i % 3, noise), rate))));
  }
  EXPECT_LT(Value(meter.Finish().integrated_lufs), 10);
}

TEST(Meter, NamesTheTimeOfASampleThatIsNoNumber) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  ForEachSimdTarget([&] {
    for (const float bad : {NAN, -NAN, kInfinity, -kInfinity, 1e30F}) {
      for (const size_t frame : {72000, 72023}) {
        BlockBuffer audio = Stereo(Tone({{-23, 1.5005}}));
        audio.channel(1)[frame] = bad;
        Meter meter;
        EXPECT_TRUE(FailsWith(meter.Add(Whole(audio)),
                              absl::StatusCode::kInvalidArgument,
                              "at 1.500 s: a sample of channel 2 (R)"));
        const LoudnessFigures figures = meter.Finish();
        EXPECT_NEAR(Value(figures.integrated_lufs), -23, 0.1);
        EXPECT_NEAR(Value(figures.true_peak_dbtp), -23, 0.2);
      }
    }
  });
}

TEST(Meter, KeepsItsPrecisionFarAboveFullScale) {
  const BlockBuffer audio = Stereo(Tone({{230, 1}, {-23, 9}}));
  EXPECT_NEAR(Value(Measure(audio).max_momentary_lufs), 230, 0.1);
  EXPECT_NEAR(Value(Readings(audio).back().short_term_lufs), -23, 0.1);
}

TEST(Measurement, GatesAnAlbumAsOne) {
  Measurement album;
  for (const TonePart& track : {TonePart{-20, 4}, {-26, 12}, {-50, 12}}) {
    Meter meter;
    ASSERT_OK(meter.Add(Whole(Stereo(Tone({track})))));
    meter.Finish();
    album.Merge(meter.measurement());
  }
  // 37 windows at -20 and 117 at -26; the last track is under the gate.
  const double wanted =
      10 * std::log10((37e-2 + 117 * std::pow(10, -2.6)) / 154);
  const LoudnessFigures figures = album.Figures();
  EXPECT_NEAR(Value(figures.integrated_lufs), wanted, 0.02);
  EXPECT_NEAR(Value(figures.range_lu), 6, 0.01);
  EXPECT_NEAR(Value(figures.true_peak_dbtp), -20, 0.05);
}

}  // namespace
}  // namespace loudmill

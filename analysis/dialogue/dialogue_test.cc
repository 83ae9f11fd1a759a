#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <random>
#include <vector>

#include "analysis/dialogue/dialogue_gate.h"
#include "analysis/dialogue/spectrogram.h"
#include "analysis/dialogue/speech_detector.h"
#include "analysis/dialogue/stem.h"
#include "analysis/dialogue/voice_band.h"
#include "analysis/loudness/lufs.h"
#include "analysis/test_signals.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"

namespace loudmill {
namespace {

TEST(Spectrogram, MatchesItsFormula) {
  constexpr size_t kWindow = 2 * Spectrogram::kFrameSamples;
  const Samples samples = WanderingNoise(3, 9 * Spectrogram::kFrameSamples);
  const auto bin_power = [&](size_t frame, size_t bin) {
    std::complex<double> sum;
    for (size_t i = 0; i < kWindow; ++i) {
      const double turns = static_cast<double>(i) / kWindow;
      const double taper =
          std::pow(std::sin(std::numbers::pi * (turns + 0.5 / kWindow)), 2);
      sum += samples[frame * kWindow / 2 + i] * taper * 4 / kWindow *
             std::polar(
                 1.0, -2 * std::numbers::pi * turns * static_cast<double>(bin));
    }
    return std::norm(sum);
  };
  ForEachSimdTarget([&] {
    Spectrogram spectrogram(8);
    const Series& powers = spectrogram.Analyse(samples);
    for (const size_t frame : {0, 3, 7}) {
      for (size_t band = 0, bin = 3; band < Spectrogram::kBands; ++band) {
        double wanted = 0;
        for (size_t i = 0; i < (band < 64 ? 1U : band < 80 ? 3U : 8U); ++i)
          wanted += bin_power(frame, bin++);
        ASSERT_NEAR(powers.row(band)[frame], wanted, 1e-3 * wanted + 1e-12);
      }
    }
  });
}

Samples Resampled(double hz, uint32_t rate) {
  VoiceBand band;
  Samples samples;
  band.Add(Whole(Stereo(Sine(hz / rate, 0, 1, rate / 5), rate)), samples);
  band.Finish(samples);
  return samples;
}

TEST(VoiceBand, KeepsTheVoiceInPlaceAndStopsTheRest) {
  const Samples wanted = Sine(1100.0 / VoiceBand::kRateHz, 0, 1, 2560);
  ForEachSimdTarget([&] {
    for (const uint32_t rate : {7350, 8000, 22050, 44100, 48000, 384000}) {
      const Samples voice = Resampled(1100, rate);
      const Samples hiss = Resampled(rate > 22000 ? 10000 : 0, rate);
      ASSERT_EQ(voice.size(), wanted.size()) << rate;
      for (size_t i = 30; i + 30 < wanted.size(); ++i) {
        ASSERT_NEAR(voice[i], wanted[i], 0.015) << rate;
        ASSERT_NEAR(hiss[i], 0, 0.003) << rate;
      }
    }
  });
}

TEST(VoiceBand, FavoursTheCentreAndLeavesOutTheSurrounds) {
  const auto level_of = [](size_t channel) {
    std::vector<Samples> planes(6, Samples(4800));
    planes[channel] = Sine(0.02, 0, 1, 4800);
    VoiceBand band;
    Samples samples;
    band.Add(Whole(Planes(planes, 48000)), samples);
    return *std::max_element(samples.begin(), samples.end());
  };
  EXPECT_NEAR(level_of(0), 0.15, 0.01);
  EXPECT_NEAR(level_of(2), 1, 0.05);
  EXPECT_EQ(level_of(3), 0);
  EXPECT_EQ(level_of(4), 0);
}

std::vector<float> Odds(const BlockBuffer& audio, size_t block_frames) {
  std::vector<float> odds;
  SpeechDetector detector([&](float value) { odds.push_back(value); });
  const AudioBlock all = Whole(audio);
  for (size_t at = 0; at < all.frames; at += block_frames) {
    detector.Add(all.Slice(at, std::min(block_frames, all.frames - at)));
  }
  detector.Finish();
  return odds;
}

TEST(SpeechDetector, DecidesOnEachStepHoweverTheAudioIsCut) {
  const BlockBuffer audio = Planes({WanderingNoise(1, 44100)}, 22050);
  const std::vector<float> wanted = Odds(audio, 1 << 20);
  ASSERT_EQ(wanted.size(), 20U);
  EXPECT_EQ(Odds(audio, 13), wanted);
  ForEachSimdTarget([&] {
    const std::vector<float> odds = Odds(audio, 1000);
    for (size_t i = 0; i < wanted.size(); ++i) {
      EXPECT_NEAR(odds.at(i), wanted[i], 0.01);
    }
  });
}

TEST(SpeechDetector, SkipsLongSilenceWithTheSameOdds) {
  const auto odds_around = [](float silence) {
    Samples samples = WanderingNoise(4, 12800);
    samples.resize(20 * 12800, silence);
    const Samples more = WanderingNoise(5, 3 * 12800);
    samples.insert(samples.end(), more.begin(), more.end());
    return Odds(Planes({samples}, 12800), 4096);
  };
  EXPECT_EQ(odds_around(0), odds_around(1e-20F));
}

TEST(SpeechDetector, HearsNoSpeechInTonesOrNoise) {
  for (const Samples& samples :
       {Tone({{-23, 2}, {kSilentDbfs, 1}, {-17, 1}, {230, 1}}),
        WanderingNoise(2, 240000)}) {
    const LoudnessFigures figures =
        Measure(Stereo(samples), {.dialogue = true});
    EXPECT_EQ(figures.dialogue_percent, 0);
    EXPECT_FALSE(figures.dialogue_lufs);
  }
  EXPECT_FALSE(
      Measure(Stereo(Samples(48000)), {.dialogue = true}).dialogue_percent);
}

struct Stretch {
  int steps;
  double lufs;
  float log_odds;
};

struct Gated {
  DialogueTotals totals;
  PowerHistogram all;
  std::vector<std::pair<uint64_t, uint64_t>> passages;

  double lufs() const { return Value(totals.Powers(all).IntegratedLufs()); }
};

Gated Gate(const std::vector<Stretch>& stretches) {
  Gated gated;
  DialogueGate gate(gated.totals, [&](uint64_t first, uint64_t end) {
    gated.passages.emplace_back(first, end);
  });
  WindowMean<4> window;
  for (const Stretch& stretch : stretches) {
    for (int step = 0; step < stretch.steps; ++step) {
      const double power = window.Push(PowerFromLufs(stretch.lufs)).value_or(0);
      gated.all.Add(power);
      gate.AddPower(power);
      gate.AddOdds(stretch.log_odds);
    }
  }
  gate.Finish();
  return gated;
}

TEST(DialogueGate, LetsThroughOnlyWindowsWithinAPassage) {
  // The detector holds on for a step too long, and later has a false alarm.
  const Gated gated = Gate({{10, -10, -9},
                            {19, -24, 9},
                            {1, -10, 9},
                            {10, -10, -9},
                            {2, -10, 9},
                            {8, -10, -9},
                            {13, -200, -9}});
  EXPECT_EQ(gated.passages, (decltype(gated.passages){{10, 30}}));
  EXPECT_NEAR(gated.lufs(), -24, 1e-9);
  EXPECT_EQ(gated.totals.speech_steps, 20U);
  // No window is whole in the first three steps, and three reach into silence.
  EXPECT_EQ(gated.totals.other_steps, 7U + 10 + 2 + 8 + 3);
}

TEST(DialogueGate, AudioThatIsAllSpeechReadsAsItsIntegratedLoudness) {
  std::mt19937 random(1);
  for (int round = 0; round < 200; ++round) {
    std::vector<Stretch> stretches;
    for (int line = 0; line < 6; ++line) {
      // Shouts are often the least certain.
      stretches.push_back({25 + static_cast<int>(random() % 500),
                           -35 + static_cast<double>(random() % 20),
                           3 + static_cast<float>(random() % 8)});
      stretches.push_back({5 + static_cast<int>(random() % 20), -90, -5});
    }
    const Gated gated = Gate(stretches);
    ASSERT_EQ(gated.passages.size(), 6U);
    ASSERT_NEAR(gated.lufs(), Value(gated.all.IntegratedLufs()), 0.01);
  }
}

TEST(DialogueGate, LeavesOutADoubtfulBangInCertainSpeech) {
  const Gated gated = Gate({{30, -24, 9},
                            {4, -24, 1},
                            {3, -5, 1},
                            {4, -24, 1},
                            {30, -24, 9},
                            {10, -90, -9},
                            {50, -10, -9}});
  EXPECT_EQ(gated.passages.size(), 1U);
  EXPECT_NEAR(gated.lufs(), -24, 1e-9);
}

TEST(DialogueGate, TakesALikelyLineOnlySoonAfterClearSpeechAndNotFarAboveIt) {
  const auto passages = [](float first_odds, int gap_steps, double lufs) {
    return Gate({{30, -24, first_odds},
                 {gap_steps, -40, -9},
                 {10, lufs, 1.5},
                 {10, -40, -9}})
        .passages.size();
  };
  EXPECT_EQ(passages(9, 20, -24), 2U);
  EXPECT_EQ(passages(9, 20, -18), 1U);
  EXPECT_EQ(passages(9, 150, -24), 1U);
  EXPECT_EQ(passages(1.5, 20, -24), 0U);
}

TEST(DialogueGate, IsUnsureOfLittleOrMisleadingCertainty) {
  const auto is_unsure = [](int certain_steps, int probable_steps,
                            double lufs) {
    const Gated gated = Gate(
        {{certain_steps, -24, 9}, {10, -90, -9}, {probable_steps, lufs, 3}});
    return gated.totals.IsUnsure(gated.all);
  };
  EXPECT_FALSE(is_unsure(100, 30, -24));
  EXPECT_TRUE(is_unsure(100, 30, -14));
  EXPECT_TRUE(is_unsure(30, 100, -24));
  EXPECT_TRUE(is_unsure(10, 0, -24));
}

TEST(StemReader, FindsWhatStandsClearOfTheRoomTone) {
  StemReader stem;
  for (uint64_t hop = 0; hop < 1000; ++hop) {
    const bool sounds =
        (hop >= 100 && hop < 200) || (hop >= 250 && hop < 300) || hop >= 800;
    stem.Add({.index = hop, .power = PowerFromLufs(sounds ? -30 : -55)});
  }
  const std::vector<TimeRange> passages = stem.Passages(10, -24);
  EXPECT_EQ(passages, (std::vector<TimeRange>{{11, 13}, {18, 20}}));
  EXPECT_GT(KnownSpeechOdds(passages, 12.2), 0);
  for (const double seconds : {0.0, 13.05, 20.05})
    EXPECT_LT(KnownSpeechOdds(passages, seconds), 0);
}

}  // namespace
}  // namespace loudmill

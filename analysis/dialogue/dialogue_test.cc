#include <algorithm>
#include <cmath>
#include <vector>

#include "analysis/dialogue/dialogue_gate.h"
#include "analysis/dialogue/kernels.h"
#include "analysis/dialogue/speech_detector.h"
#include "analysis/dialogue/voice_band.h"
#include "analysis/loudness/lufs.h"
#include "analysis/test_signals.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"

namespace loudmill {
namespace {

TEST(Kernels, MultiplyMatchesItsFormula) {
  Matrix matrix(7, 20);
  matrix.values = Sine(0.37, 0, 1, matrix.values.size());
  const Samples inputs = Sine(0.11, 30, 1, 6 * matrix.rows);
  ForEachSimdTarget([&] {
    Samples outputs(6 * matrix.columns);
    Multiply(inputs, matrix, outputs.data());
    for (size_t i = 0; i < outputs.size(); ++i) {
      double sum = 0;
      for (size_t row = 0; row < matrix.rows; ++row) {
        sum += inputs[i / matrix.columns * matrix.rows + row] *
               matrix.row(row)[i % matrix.columns];
      }
      EXPECT_NEAR(outputs[i], sum, 1e-5);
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
  const Samples wanted = Sine(1100.0 / VoiceBand::kRateHz, 0, 1, 1600);
  ForEachSimdTarget([&] {
    for (const uint32_t rate : {7350, 8000, 22050, 44100, 48000, 384000}) {
      const Samples voice = Resampled(1100, rate);
      const Samples hiss = Resampled(rate > 8000 ? 6000 : 0, rate);
      ASSERT_EQ(voice.size(), wanted.size()) << rate;
      for (size_t i = 20; i + 20 < wanted.size(); ++i) {
        ASSERT_NEAR(voice[i], wanted[i], 0.015) << rate;
        ASSERT_NEAR(hiss[i], 0, 0.003) << rate;
      }
    }
  });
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

TEST(DialogueGate, LetsThroughOnlyWindowsWithinAPassage) {
  DialogueTotals totals;
  std::vector<std::pair<uint64_t, uint64_t>> passages;
  DialogueGate gate(totals, [&](uint64_t first, uint64_t end) {
    passages.emplace_back(first, end);
  });
  // Speech in steps 10 to 29, a false alarm at 40, and silence from 50.
  for (int step = 0; step < 60; ++step) {
    const bool speech_only = step >= 13 && step < 29;
    gate.AddPower(step >= 50 ? 0 : PowerFromLufs(speech_only ? -24 : -10));
  }
  for (int step = 0; step < 60; ++step) {
    gate.AddOdds((step >= 10 && step < 30) || step / 2 == 20 ? 9 : -9);
  }
  gate.Finish();
  EXPECT_EQ(passages, (decltype(passages){{10, 30}}));
  EXPECT_NEAR(Value(totals.Powers().IntegratedLufs()), -24, 1e-9);
  EXPECT_EQ(totals.speech_steps, 20U);
  EXPECT_EQ(totals.other_steps, 30U);
}

TEST(DialogueGate, CountsProbableSpeechOnlyAtTheLevelOfCertainSpeech) {
  const auto windows_counted = [](float first_odds, double second_lufs) {
    DialogueTotals totals;
    DialogueGate gate(totals, [](uint64_t /*first*/, uint64_t /*end*/) {});
    for (int step = 0; step < 41; ++step) {
      gate.AddPower(PowerFromLufs(step <= 20 ? -24 : second_lufs));
      gate.AddOdds(step < 20 ? first_odds : step == 20 ? -9 : 4);
    }
    gate.Finish();
    return totals.Powers().count();
  };
  EXPECT_EQ(windows_counted(9, -26), 32U);
  EXPECT_EQ(windows_counted(9, -14), 16U);
  EXPECT_EQ(windows_counted(4, -14), 32U);
}

}  // namespace
}  // namespace loudmill

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <optional>
#include <span>
#include <vector>

#include "audio/bit_reader.h"
#include "codec/parametric/hiln_codes.h"
#include "codec/parametric/hiln_synthesizer.h"
#include "codec/parametric/hvxc_excitation.h"
#include "codec/parametric/hvxc_speech.h"
#include "gtest/gtest.h"

namespace loudmill::parametric {
namespace {

constexpr double kPi = std::numbers::pi;

TEST(Hvxc, HarmonicsFollowASmoothEnvelope) {
  const auto shape = [](double hz) { return 100 + 50 * std::cos(hz / 400); };
  std::array<float, 44> envelope;
  for (int i = 0; i < 44; ++i)
    envelope[i] = static_cast<float>(shape((i + 1) * 3800.0 / 44));
  for (const int lag : {20, 57, 147}) {
    const Harmonics harmonics = SampleEnvelope(envelope, lag);
    for (int i = 1; i <= int{kMaxHarmonics}; ++i) {
      const double hz = i * 8000.0 / lag;
      if (hz > 3800) {
        EXPECT_EQ(harmonics[i], 0);
      } else if (hz > 400 && hz < 3400) {
        EXPECT_NEAR(harmonics[i], shape(hz), 1) << lag << " " << i;
      }
    }
  }
}

TEST(Hvxc, ASteadyLowHarmonicIsOneUnbrokenSinusoid) {
  Speech speech = {.voicing = 3, .pitch_lag = 64};
  speech.harmonics[3] = 500;
  VoicedExcitation excitation;
  Random random;
  excitation.Next(speech, speech, false, random);
  for (int frame = 1; frame < 4; ++frame) {
    const HvxcSamples out = excitation.Next(speech, speech, false, random);
    for (int i = 0; i < 160; ++i)
      ASSERT_NEAR(out[i], 1000 * std::cos(2 * kPi * 3 / 64 * (160 * frame + i)),
                  0.1);
  }
}

TEST(Hiln, EveryNumberOfARangeHasACode) {
  for (const int range : {25, 50, 492}) {
    std::vector<bool> is_found(range);
    for (int word = 0; word < 1 << 16; ++word) {
      const std::array bytes = {static_cast<uint8_t>(word >> 8),
                                static_cast<uint8_t>(word)};
      BitReader bits(bytes);
      is_found.at(range < 100 ? ReadAmplitudeStep(bits, range)
                              : ReadFrequencyStep(bits, range, 9)) = true;
    }
    EXPECT_EQ(std::ranges::count(is_found, true), range);
  }
}

TEST(Hiln, ALineFadesInGlidesAndFadesOut) {
  constexpr int kLength = 200;
  constexpr double kFirst = 2 * kPi * 1000 / 8000;
  constexpr double kLast = 2 * kPi * 1040 / 8000;
  HilnSynthesizer synthesizer(8000, kLength);
  Random random;
  std::vector<float> out(3 * kLength);
  const std::vector<std::vector<Partial>> frames = {
      {{1000, 100, 0.5, false, std::nullopt}},
      {{1040, 300, std::nullopt, false, 0}},
      {}};
  for (size_t i = 0; i < 3; ++i)
    synthesizer.Add({frames[i], 0, {}, {}}, random,
                    std::span(out).subspan(i * kLength, kLength));
  for (int i = 0; i < kLength; ++i) {
    const double t = i + 0.5;
    const double hann = (1 - std::cos(kPi * t / kLength)) / 2;
    EXPECT_NEAR(out[i], 100 * hann * std::cos(0.5 + kFirst * (t - kLength)),
                1e-3);
    EXPECT_NEAR(out[kLength + i],
                (100 + t) * std::cos(0.5 + kFirst * t +
                                     (kLast - kFirst) * t * t / (2 * kLength)),
                1e-3);
    EXPECT_NEAR(out[2 * kLength + i],
                300 * (1 - hann) *
                    std::cos(0.5 + (kFirst + kLast) * kLength / 2 + kLast * t),
                1e-3);
  }
}

}  // namespace
}  // namespace loudmill::parametric

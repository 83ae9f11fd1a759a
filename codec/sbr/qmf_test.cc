#include "codec/sbr/qmf.h"

#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

#include "codec/dsp/test_signals.h"
#include "codec/sbr/layout.h"
#include "codec/sbr/qmf_plan.h"
#include "codec/sbr/test_slots.h"
#include "codec/sbr/transposer.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"

namespace loudmill::sbr {
namespace {

using dsp::MatchesModel;
constexpr double kPi = std::numbers::pi;
constexpr int kSlots = 32;

// Each band is the signal through a modulated copy of the window.
std::vector<QmfSlot> ModelAnalysis(const std::vector<float>& samples,
                                   int bands) {
  const std::vector<float> window = QmfPrototype(bands);
  std::vector<QmfSlot> slots(kSlots);
  for (int slot = 0; slot < kSlots; ++slot) {
    const int newest = (slot + 1) * bands - 1;
    std::vector<double> folded(size_t{2} * bands);
    for (int n = 0; n < 10 * bands && n <= newest; ++n) {
      folded[n % (2 * bands)] += samples[newest - n] * window[n];
    }
    for (int k = 0; k < bands; ++k) {
      Sample sum = 0;
      for (int n = 0; n < 2 * bands; ++n) {
        sum += folded[n] *
               std::polar(64.0 / bands,
                          kPi * (k + 0.5) * (n - bands / 128.0) / bands);
      }
      SetSample(sum, slots[slot], k);
    }
  }
  return slots;
}

TEST(QmfAnalysis, MatchesTheFormula) {
  for (const int bands : {16, 24, 32, 64}) {
    const std::vector<float> samples =
        dsp::Noise(size_t{kSlots} * bands, bands);
    const std::vector<double> model =
        Parts(ModelAnalysis(samples, bands), {0, kQmfBands});
    ForEachSimdTarget([&] {
      std::vector<QmfSlot> slots(kSlots);
      QmfAnalysis(bands).Analyze(samples, slots);
      EXPECT_TRUE(MatchesModel(Parts(slots, {0, kQmfBands}), model)) << bands;
    });
  }
}

TEST(QmfSynthesis, MatchesTheFormula) {
  const std::vector<QmfSlot> slots = NoiseSlots(kSlots, 1);
  const std::vector<float> window = QmfPrototype(kQmfBands);
  std::vector<double> model(size_t{kSlots} * kQmfBands);
  for (size_t slot = 0; slot < kSlots; ++slot) {
    for (int n = 0; n < 128; ++n) {
      Sample sum = 0;
      for (int k = 0; k < kQmfBands; ++k) {
        sum += SampleAt(slots[slot], k) *
               std::polar(1.0 / 64, kPi / 128 * (k + 0.5) * (2 * n - 255));
      }
      for (size_t tap = n; tap < 640 && 64 * slot + tap < model.size();
           tap += 128) {
        model[64 * slot + tap] += sum.real() * window[tap];
      }
    }
  }
  ForEachSimdTarget([&] {
    std::vector<float> samples(model.size());
    QmfSynthesis().Synthesize(slots, samples);
    EXPECT_TRUE(MatchesModel(samples, model));
  });
}

// The window allows only nearly perfect reconstruction: about 60 dB.
TEST(Qmf, ReconstructsItsInput) {
  constexpr size_t kDelay = 577;
  const std::vector<float> in = dsp::Noise(size_t{kSlots} * kQmfBands, 2);
  std::vector<QmfSlot> slots(kSlots);
  QmfAnalysis(kQmfBands).Analyze(in, slots);
  std::vector<float> out(in.size());
  QmfSynthesis().Synthesize(slots, out);
  EXPECT_TRUE(MatchesModel(std::span(out).subspan(kDelay),
                           std::span(in).first(in.size() - kDelay), 2e-3));
}

// Transposes sines, whose frequencies count QMF bands, and returns the output's
// last frame as samples.
std::vector<float> TransposeSines(SbrRatio ratio, BandRange range,
                                  const std::vector<double>& frequencies,
                                  int pitch_in_bins = 0) {
  std::vector<int> every_band;
  for (int band = range.first; band <= range.end; ++band) {
    every_band.push_back(band);
  }
  Layout layout;
  layout.bands.high = layout.bands.low = Partition(every_band);
  layout.harmonic_borders = MakeHarmonicBorders(layout.bands, ratio);
  Transposer transposer(layout, ratio, nullptr);
  const int bands = CoreBands(ratio);
  QmfAnalysis analysis(bands);
  QmfSynthesis synthesis;
  std::vector<QmfSlot> low(static_cast<size_t>(kTimeSlots) * SlotRate(ratio));
  std::vector<QmfSlot> high(low.size());
  std::vector<float> in(low.size() * bands);
  std::vector<float> out(low.size() * kQmfBands);
  for (int frame = 0, time = 0; frame < 4; ++frame) {
    for (float& sample : in) {
      sample = 0;
      for (const double frequency : frequencies) {
        sample += static_cast<float>(std::sin(kPi * frequency * time / bands));
      }
      ++time;
    }
    analysis.Analyze(in, low);
    transposer.Transpose(low.data(), pitch_in_bins, high);
    synthesis.Synthesize(high, out);
  }
  return out;
}

double AmplitudeAt(const std::vector<float>& samples, double frequency) {
  const auto count = static_cast<double>(samples.size());
  Sample sum = 0;
  double time = 0;
  for (const double sample : samples) {
    const double hann = 1 - std::cos(2 * kPi * time / count);
    sum +=
        sample * hann * std::polar(1.0, kPi * frequency * time++ / kQmfBands);
  }
  return 2 * std::abs(sum) / count;
}

TEST(Transposer, MultipliesAFrequencyByEachOrder) {
  for (const SbrRatio ratio :
       {SbrRatio::kTwoToOne, SbrRatio::kEightToThree, SbrRatio::kFourToOne}) {
    ForEachSimdTarget([&] {
      const std::vector<float> out = TransposeSines(ratio, {12, 48}, {10.3});
      // Overlapping grains add up to half their window's sum, over three.
      const double second = AmplitudeAt(out, 2 * 10.3);
      const double third = AmplitudeAt(out, 3 * 10.3);
      const double fourth = AmplitudeAt(out, 4 * 10.3);
      EXPECT_NEAR(second, 10.0 / 6, 0.05);
      EXPECT_NEAR(third, 8 * std::numbers::sqrt2 / 6, 0.05);
      EXPECT_GT(fourth, 0.5);
      // And there is nothing else.
      double energy = 0;
      for (const double sample : out) energy += sample * sample;
      EXPECT_NEAR(std::sqrt(2 * energy / static_cast<double>(out.size())),
                  std::hypot(second, third, fourth), 0.02);
    });
  }
}

TEST(Transposer, CrossProductsFillInMissingPartials) {
  // Partials 3 and 4 of a pitch of three bands give 6 and 8, but not 7.
  const auto seventh = [](int pitch_in_bins) {
    return AmplitudeAt(TransposeSines(SbrRatio::kTwoToOne, {14, 28},
                                      {9.25, 12.25}, pitch_in_bins),
                       21.5);
  };
  ForEachSimdTarget([&] {
    EXPECT_LT(seventh(0), 0.01);
    EXPECT_NEAR(seventh(72), 10.0 / 6, 0.05);
  });
}

TEST(Transposer, RepeatsOrderFourAboveItWithFourToOne) {
  // Order 4 spans bands 24 to 32, and its copy 32 to 40.
  const std::vector<float> out =
      TransposeSines(SbrRatio::kFourToOne, {8, 40}, {7.1});
  EXPECT_GT(AmplitudeAt(out, 28.4), 0.5);
  EXPECT_NEAR(AmplitudeAt(out, 36.4), AmplitudeAt(out, 28.4), 0.05);
}

}  // namespace
}  // namespace loudmill::sbr

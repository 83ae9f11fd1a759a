#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numbers>
#include <random>
#include <span>
#include <vector>

#include "codec/dsp/test_signals.h"
#include "codec/sbr/test_slots.h"
#include "codec/usac/mps/decoder.h"
#include "codec/usac/mps/decorrelator.h"
#include "codec/usac/mps/hybrid.h"
#include "codec/usac/mps/mixer.h"
#include "codec/usac/mps/parser.h"
#include "codec/usac/mps/temporal_shaping.h"
#include "codec/usac/mps/upmix_track.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill::usac::mps {
namespace {

using dsp::MatchesModel;
using sbr::Sample;
using Slots = std::vector<HybridSlot>;
constexpr double kPi = std::numbers::pi;
constexpr int kSlots = 32;

Sample At(const HybridSlot& slot, int band) {
  return {slot.re[band], slot.im[band]};
}

void Set(Sample value, HybridSlot& slot, int band) {
  slot.re[band] = static_cast<float>(value.real());
  slot.im[band] = static_cast<float>(value.imag());
}

Slots NoiseSlots(int seed) {
  const std::vector<float> noise =
      dsp::Noise(size_t{2} * kSlots * kHybridBands, seed);
  Slots slots(kSlots);
  const float* next = noise.data();
  for (HybridSlot& slot : slots) {
    for (int band = 0; band < kHybridBands; ++band, next += 2) {
      Set(1e5 * Sample(next[0], next[1]), slot, band);
    }
  }
  return slots;
}

std::vector<double> Parts(const Slots& slots) {
  std::vector<double> parts;
  for (const HybridSlot& slot : slots) {
    parts.insert(parts.end(), slot.re.begin(), slot.re.end());
    parts.insert(parts.end(), slot.im.begin(), slot.im.end());
  }
  return parts;
}

TEST(Hybrid, ReconstructsWithTheSplitBandsSixSlotsLate) {
  const std::vector<sbr::QmfSlot> in = sbr::NoiseSlots(size_t{2} * kSlots, 1);
  ForEachSimdTarget([&] {
    HybridAnalysis analysis;
    Slots hybrid(kSlots);
    std::vector<sbr::QmfSlot> out(kSlots);
    analysis.Analyze(std::span(in).first(kSlots), 1, hybrid);
    analysis.Analyze(std::span(in).last(kSlots), 1, hybrid);
    SynthesizeHybrid(hybrid, out);
    EXPECT_TRUE(MatchesModel(
        sbr::Parts(out, {0, 3}),
        sbr::Parts(std::span(in).subspan(kSlots - 6, kSlots), {0, 3})));
    EXPECT_EQ(sbr::Parts(out, {3, 64}),
              sbr::Parts(std::span(in).last(kSlots), {3, 64}));
  });
}

TEST(Hybrid, SortsFrequenciesIntoRisingBands) {
  constexpr double kCentres[kSplitBands] = {-0.375, -0.125, 0.125, 0.375, 0.625,
                                            0.875,  1.25,   1.75,  2.25,  2.75};
  for (int band = 0; band < kSplitBands; ++band) {
    std::vector<sbr::QmfSlot> in(kSlots);
    for (int slot = 0; slot < kSlots; ++slot) {
      sbr::SetSample(std::polar(1.0, kPi * kCentres[band] * slot), in[slot],
                     static_cast<int>(kCentres[band]));
    }
    Slots out(kSlots);
    HybridAnalysis().Analyze(in, 2, out);
    EXPECT_GT(std::abs(At(out.back(), band)), 1.5) << band;
  }
}

// The covariances of the outputs, when downmix and decorrelated sound are
// uncorrelated and have unit energy.
void ExpectImage(const Matrix& matrix, double level_db, Sample correlation) {
  const auto covariance = [&](int i, int j) {
    return Sample(matrix[i].downmix_re, matrix[i].downmix_im) *
               Sample(matrix[j].downmix_re, -matrix[j].downmix_im) +
           double{matrix[i].decorrelated} * matrix[j].decorrelated;
  };
  const double left = covariance(0, 0).real();
  const double right = covariance(1, 1).real();
  EXPECT_NEAR(10 * std::log10(left / right), level_db, 1e-4);
  EXPECT_NEAR(
      std::abs(covariance(0, 1) / std::sqrt(left * right) - correlation), 0,
      1e-5);
}

TEST(Matrices, RestoreLevelCorrelationAndPhase) {
  ExpectImage(RotationMatrix(0, 0), 0, 1);
  ExpectImage(RotationMatrix(-6, 3), -13, 0.60092);
  ExpectImage(RotationMatrix(11, 7), 30, -0.99);
  ExpectImage(PredictionMatrix({3, 2, 0}, false), 6, 0.84118);
  ExpectImage(PredictionMatrix({-5, 4, 19}, false), -10,
              std::polar(0.36764, 3 * kPi / 8));
  ExpectImage(PredictionMatrix({0, 0, 8}, false), 0, -1);
  // Mid and side.
  const Matrix plain = PredictionMatrix({0, 5, 0}, true);
  EXPECT_TRUE(plain[0].downmix_re == 0.5F && plain[0].residual == 0.5F);
  EXPECT_TRUE(plain[1].downmix_re == 0.5F && plain[1].residual == -0.5F);
  for (int ipd = 0; ipd < kIpdSteps; ++ipd) {
    const auto [left, right] = ChannelPhases({15, 1, ipd});
    EXPECT_NEAR(std::sin(left), 0, 1e-5);  // The louder channel stays put.
    EXPECT_NEAR(std::remainder(left - right - ipd * kPi / 8, 2 * kPi), 0, 1e-5);
  }
}

TEST(UpmixTrack, SmoothsMatricesAndSmallPhaseSteps) {
  MpsConfig config;
  config.freq_res = 7;
  const mps::Setup setup = MakeSetup(config, kSlots).value();
  Frame frame = {.has_phases = true, .smooths_phases = true};
  ParameterSet& set = frame.all_sets[0] = {.slot = kSlots - 1, .cld = {15, 15}};
  UpmixTrack track;
  track.Advance(setup, frame);
  set.cld[2] = set.cld[3] = 15;
  set.ipd = {1, 4};
  set.smoothed_bands = 0b0100;
  set.smoothing_slots = 128;
  const UpmixPoint& point = track.Advance(setup, frame).back();
  EXPECT_NEAR(point.matrices[2][0].downmix_re, 0.25 + 0.75 * std::sqrt(0.5),
              1e-6);
  EXPECT_NEAR(point.matrices[3][0].downmix_re, 1, 1e-6);
  EXPECT_NEAR(point.phases[0][1], 2 * kPi - kPi / 8 / 4, 1e-5);
  EXPECT_NEAR(point.phases[1][1], 2 * kPi - kPi / 2, 1e-5);
  // A jump up to a whole turn is not wrapped to zero.
  set.ipd = {};
  EXPECT_FLOAT_EQ(track.Advance(setup, frame).back().phases[1][1], 2 * kPi);
}

TEST(Mixer, InterpolatesWeightsAndPhases) {
  std::array<UpmixPoint, 3> points = {
      {{.slot = -1}, {.slot = 9}, {.slot = 31}}};
  for (int i = 0; i < 3; ++i) {
    const std::vector<float> noise =
        dsp::Noise(size_t{4} * kMaxParameterBands, i);
    for (size_t band = 0; band < kMaxParameterBands; ++band) {
      const float* const values = &noise[4 * band];
      points[i].matrices[band][1] = {values[0], values[1], values[2],
                                     values[3]};
      if (band < 10) points[i].phases[band][1] = 3 + 3 * values[0];
    }
  }
  const BandMap map = MakeBandMap(kMaxParameterBands);
  const Slots inputs[] = {NoiseSlots(1), NoiseSlots(2), NoiseSlots(3)};
  Slots model(kSlots);
  for (int slot = 0; slot < kSlots; ++slot) {
    const UpmixPoint& from = points[slot <= 9 ? 0 : 1];
    const UpmixPoint& to = points[slot <= 9 ? 1 : 2];
    const double share =
        static_cast<double>(slot - from.slot) / (to.slot - from.slot);
    for (int band = 0; band < kHybridBands; ++band) {
      const double sign = band < kMirroredBands ? -1 : 1;
      const auto mix = [&](const UpmixPoint& point) {
        const Weights& w = point.matrices[map[band]][1];
        return Sample(w.downmix_re, sign * w.downmix_im) *
                   At(inputs[0][slot], band) +
               double{w.residual} * At(inputs[1][slot], band) +
               double{w.decorrelated} * At(inputs[2][slot], band);
      };
      const double start = from.phases[map[band]][1];
      const double turn =
          std::remainder(to.phases[map[band]][1] - start, 2 * kPi);
      Set(((1 - share) * mix(from) + share * mix(to)) *
              std::polar(1.0, sign * (start + share * turn)),
          model[slot], band);
    }
  }
  ForEachSimdTarget([&] {
    Slots out(kSlots);
    MixChannel(points, map, 1,
               {inputs[0].data(), inputs[1].data(), inputs[2].data(),
                out.data(), nullptr});
    EXPECT_TRUE(MatchesModel(Parts(out), Parts(model), 1e-6));
  });
}

// bsDecorrConfig 2 as lattices, and the ducker.
Slots ModelDecorrelator(const Slots& in) {
  const std::vector<double> lattices[] = {
      {-0.2874, -0.0732, 0.1, -0.1121, 0.0822, 0.0202, -0.0521, -0.1221},
      {0.1358, -0.0373, 0.0357}};
  Slots out(kSlots);
  for (int band = 0; band < kHybridBands; ++band) {
    const std::vector<double>& k = lattices[band < 21 ? 0 : 1];
    const int delay = band < 21 ? 10 : 5;
    std::vector<Sample> backward(k.size() + 1);
    for (int slot = delay; slot < kSlots; ++slot) {
      Sample forward = At(in[slot - delay], band);
      for (size_t i = k.size(); i > 0; --i) {
        forward -= k[i - 1] * backward[i - 1];
        backward[i] = backward[i - 1] + k[i - 1] * forward;
      }
      backward[0] = forward;
      Set(backward.back(), out[slot], band);
    }
  }
  const BandMap map = MakeBandMap(kMaxParameterBands);
  std::array<double, kMaxParameterBands> direct = {};
  std::array<double, kMaxParameterBands> wet = {};
  for (int slot = 0; slot < kSlots; ++slot) {
    for (double& energy : direct) energy *= 0.8;
    for (double& energy : wet) energy *= 0.8;
    for (int band = 0; band < kHybridBands; ++band) {
      direct[map[band]] += 0.2 * std::norm(At(in[slot], band));
      wet[map[band]] += 0.2 * std::norm(At(out[slot], band));
    }
    for (int band = 0; band < kHybridBands; ++band) {
      const double ratio = direct[map[band]] / wet[map[band]];
      const double gain =
          std::clamp(1.0, std::min(ratio / 1.5, 4.0), ratio * 1.5);
      Set(std::sqrt(gain) * At(out[slot], band), out[slot], band);
    }
  }
  return out;
}

TEST(Decorrelator, MatchesLatticesAndSteersTransientsPastThem) {
  const Slots in = NoiseSlots(1);
  Frame frame = {.has_transients = true};
  frame.transient_phases.fill(Frame::kNoTransient);
  frame.transient_phases[20] = 3;
  Slots steady = in;
  for (int band = 7; band < kHybridBands; ++band) Set(0, steady[20], band);
  Slots model = ModelDecorrelator(steady);
  for (int band = 7; band < kHybridBands; ++band) {
    Set(At(model[20], band) + std::polar(1.0, 3 * kPi / 4) * At(in[20], band),
        model[20], band);
  }
  ForEachSimdTarget([&] {
    Slots out(kSlots);
    Decorrelator(2, kSlots).Apply(in, frame, out);
    EXPECT_TRUE(MatchesModel(Parts(out), Parts(model)));
  });
}

// Every band has `level`, but in slot 16 `peak` times that.
Slots Pulse(double level, double peak) {
  Slots slots(kSlots);
  for (int slot = 0; slot < kSlots; ++slot) {
    for (int band = 0; band < kHybridBands; ++band) {
      Set(slot == 16 ? level * peak : level, slots[slot], band);
    }
  }
  return slots;
}

TEST(SubbandShaper, GivesDiffuseSoundTheEnvelopeOfTheDirect) {
  ForEachSimdTarget([&] {
    SubbandShaper shaper;
    std::array<Slots, 2> diffuse;
    for (int frame = 0; frame < 12; ++frame) {
      Slots direct = Pulse(1e7, frame == 11 ? 2 : 1);
      diffuse = {Pulse(1e7, 1), Pulse(1e7, 1)};
      shaper.Shape({.shaped = {true, false}},
                   {{direct, direct}, {diffuse[0], diffuse[1]}});
    }
    // The goal of 2 is damped to 1.9, and then smoothed.
    EXPECT_NEAR(diffuse[0][15].re[40] / 1e7, 1, 1e-4);
    EXPECT_NEAR(diffuse[0][16].re[40] / 1e7, 1 + 0.45 * 0.9, 1e-4);
    EXPECT_NEAR(diffuse[0][17].re[40] / 1e7, 1 + 0.55 * 0.45 * 0.9, 1e-4);
    EXPECT_EQ(diffuse[0][16].re[11], 1e7);
    EXPECT_EQ(diffuse[1][16].re[40], 1e7);
  });
}

TEST(GuidedShaper, ScalesDirectSoundSoThatTheSumHasTheRatio) {
  Frame frame = {.shaped = {true, true}};
  frame.envelope_ratios[0].fill(1.5F);
  frame.envelope_ratios[1].fill(0.5F);
  ForEachSimdTarget([&] {
    GuidedShaper shaper;
    std::array<Slots, 2> direct = {Pulse(2e4, 3), Pulse(1e4, 3)};
    std::array<Slots, 2> diffuse = {Pulse(1e4, 3), Pulse(2e4, 3)};
    shaper.MeasureDownmix(Pulse(3e4, 3));
    shaper.Shape(frame, {{direct[0], direct[1]}, {diffuse[0], diffuse[1]}});
    EXPECT_NEAR((direct[0][16].re[40] + diffuse[0][16].re[40]) / 9e4, 1.5,
                1e-5);
    EXPECT_EQ(direct[1][16].re[40], 0.25 * 3e4);  // The least gain.
    EXPECT_EQ(direct[0][16].re[5], 6e4);
  });
}

TEST(MpsDecoder, UndoesPseudoLeftAndRight) {
  std::array<float, 1> first = {3};
  std::array<float, 1> second = {1};
  UndoPseudoLeftRight(first, second);
  EXPECT_FLOAT_EQ(first[0], 2 * std::numbers::sqrt2_v<float>);
  EXPECT_FLOAT_EQ(second[0], std::numbers::sqrt2_v<float>);
}

// Each frame is the first run of random bits that parses.
TEST(MpsDecoder, StaysBoundedOnRandomPayloads) {
  std::minstd_rand random(1);
  const auto below = [&](int limit) {
    return static_cast<int>(random() % limit);
  };
  for (int stream = 0; stream < 64; ++stream) {
    const bool residual = below(2) == 0;
    const MpsConfig config = {
        1 + below(7), below(8),     stream % 4,
        below(3),     below(4) > 0, below(4) > 0,
        below(5),     residual,     residual ? below(5) : 0};
    const int slots = kSlots << below(2);
    ASSERT_OK_AND_ASSIGN(const auto decoder, MpsDecoder::Create(config, slots));
    Parser accepted(MakeSetup(config, slots).value());
    const std::vector<sbr::QmfSlot> in = sbr::NoiseSlots(slots, stream, 1000);
    for (int frame = 0; frame < 12;) {
      std::vector<uint8_t> payload(150);
      for (uint8_t& byte : payload) byte = static_cast<uint8_t>(random() >> 8);
      BitReader bits(payload);
      Parser trial = accepted;
      if (!trial.Parse(bits, frame == 0).ok()) continue;
      accepted = trial;
      bits.Seek(0);
      ToolSet tools;
      ASSERT_OK(decoder->Parse(bits, frame++ == 0, tools));
      std::vector<sbr::QmfSlot> left = in;
      std::vector<sbr::QmfSlot> right = in;
      decoder->Upmix(left, right);
      for (const float value : right.back().re) ASSERT_LT(std::abs(value), 1e6);
    }
  }
}

}  // namespace
}  // namespace loudmill::usac::mps

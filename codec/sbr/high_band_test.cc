#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <span>
#include <vector>

#include "codec/dsp/test_signals.h"
#include "codec/sbr/adjuster.h"
#include "codec/sbr/assembler.h"
#include "codec/sbr/gains.h"
#include "codec/sbr/hf_generator.h"
#include "codec/sbr/noise_table.h"
#include "codec/sbr/prediction.h"
#include "codec/sbr/pvc.h"
#include "codec/sbr/test_slots.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"

namespace loudmill::sbr {
namespace {

using dsp::MatchesModel;
constexpr BandRange kRange = {13, 43};

std::span<const float> InRange(const BandValues& values) {
  return std::span(values).subspan(kRange.first, kRange.end - kRange.first);
}

// Spread evenly in dB between 1 and `most`.
BandValues RandomLevels(int seed, float most) {
  const std::vector<float> noise = dsp::Noise(kQmfBands, seed);
  BandValues levels;
  for (int band = 0; band < kQmfBands; ++band) {
    levels[band] = std::pow(most, std::abs(noise[band]));
  }
  return levels;
}

double Energy(const QmfSlot& slot, BandRange range) {
  double sum = 0;
  for (const double part : Parts({&slot, 1}, range)) sum += part * part;
  return sum;
}

TEST(Prediction, LeavesAnErrorOrthogonalToThePast) {
  const std::vector<QmfSlot> slots = NoiseSlots(41, 1);
  const std::span frame = std::span(slots).subspan(3);
  ForEachSimdTarget([&] {
    BandFilters filters = {};
    FitWhiteningFilters(frame, kRange, filters);
    std::vector<QmfSlot> errors(frame.size());
    FilterPatch(frame.data(), {kRange, 0}, filters, errors);
    for (int band = kRange.first; band < kRange.end; ++band) {
      for (const int lag : {1, 2}) {
        Sample sum = 0;
        for (size_t n = 0; n < errors.size(); ++n) {
          sum += SampleAt(errors[n], band) *
                 std::conj(SampleAt(slots[3 + n - lag], band));
        }
        EXPECT_LT(std::abs(sum), 1e-4);
      }
    }
  });
}

TEST(Prediction, PassesSilentAndExplodingBandsThrough) {
  std::vector<QmfSlot> slots(11);
  for (int n = 0; n < 11; ++n)
    SetSample(std::pow(Sample(0, 9), n) * 1e-3 + Sample(n % 3 == 0), slots[n],
              1);
  ForEachSimdTarget([&] {
    BandFilters filters = {};
    FitWhiteningFilters(std::span(slots).subspan(3), {0, 1}, filters);
    FitWhiteningFilters(std::span(slots).subspan(3), {1, 2}, filters);
    for (const int band : {0, 1}) {
      EXPECT_EQ(filters.gain[band], 1);
      EXPECT_EQ(SampleAt(filters.one_back, band), Sample(0));
      EXPECT_EQ(SampleAt(filters.two_back, band), Sample(0));
    }
  });
}

TEST(Prediction, APatchMovesItsBandsAndTouchesNoOthers) {
  const std::vector<QmfSlot> source = NoiseSlots(11, 2);
  const std::vector<QmfSlot> taps = NoiseSlots(2, 3);
  const BandFilters filters = {RandomLevels(4, 2), taps[0], taps[1]};
  const Patch patch = {{55, 64}, 54};
  std::vector<QmfSlot> model = NoiseSlots(8, 5);
  for (size_t n = 0; n < model.size(); ++n) {
    for (int band = 55; band < 64; ++band) {
      SetSample(
          double{filters.gain[band]} * SampleAt(source[n + 3], band - 54) +
              SampleAt(taps[0], band) * SampleAt(source[n + 2], band - 54) +
              SampleAt(taps[1], band) * SampleAt(source[n + 1], band - 54),
          model[n], band);
    }
  }
  ForEachSimdTarget([&] {
    std::vector<QmfSlot> out = NoiseSlots(8, 5);
    FilterPatch(&source[3], patch, filters, out);
    EXPECT_TRUE(MatchesModel(Parts(out, {0, 64}), Parts(model, {0, 64})));
  });
}

TEST(PreFlattening, LevelsACubicSlopeAtItsMean) {
  for (const int bands : {1, 2, 3, 4, 17, 32}) {
    std::vector<QmfSlot> slots(1);
    double mean_db = 0;
    for (int k = 0; k < bands; ++k) {
      const double level_db = 110 - 4 * k + 0.2 * k * k - 0.004 * k * k * k;
      SetSample(std::pow(10, level_db / 20), slots[0], k);
      mean_db += level_db / bands;
    }
    ForEachSimdTarget([&] {
      const BandValues gains = FlatteningGains(slots, bands);
      for (int k = 0; k < bands; ++k) {
        EXPECT_NEAR(20 * std::log10(gains[k] * slots[0].re[k]), mean_db, 1e-3);
      }
    });
  }
}

// The standard's formulas, on amplitudes, for one limiter band.
void ModelGains(const EnvelopeGoal& goal, BandRange range, double headroom,
                Gains& out) {
  double wanted = 1e-12;
  double present = 1e-12;
  for (int k = range.first; k < range.end; ++k) {
    wanted += goal.energy[k];
    present += goal.current_energy[k];
  }
  const double ceiling = std::min(std::sqrt(wanted / present) * headroom, 1e5);
  double reached = 1e-12;
  for (int k = range.first; k < range.end; ++k) {
    const double floor = goal.noise_floor[k];
    double share = goal.transient ? 1 : 1 / (1 + floor);
    if ((goal.near_sines >> k & 1) != 0) share = floor / (1 + floor);
    const double free =
        std::sqrt(goal.energy[k] * share / (1 + goal.current_energy[k]));
    const double gain = std::min(free, ceiling);
    const double noise =
        std::sqrt(goal.energy[k] * floor / (1 + floor)) * gain / free;
    const double sine = (goal.sines >> k & 1) != 0
                            ? std::sqrt(goal.energy[k] / (1 + floor))
                            : 0;
    reached += gain * gain * goal.current_energy[k] + sine * sine +
               (sine != 0 || goal.transient ? 0 : noise * noise);
    out.signal[k] = static_cast<float>(gain);
    out.noise[k] = static_cast<float>(noise);
    out.sine[k] = static_cast<float>(sine);
  }
  const auto boost =
      static_cast<float>(std::min(std::sqrt(wanted / reached), 1.584893192));
  for (int k = range.first; k < range.end; ++k) {
    out.signal[k] *= boost;
    out.noise[k] *= boost;
    out.sine[k] *= boost;
  }
}

TEST(Gains, MatchTheFormulas) {
  constexpr double kHeadrooms[] = {0.70795, 1, 1.41254, 1e10};
  const Partition limiter({kRange.first, 15, 22, 40, kRange.end});
  for (int seed = 0; seed < 8; ++seed) {
    const EnvelopeGoal goal = {.energy = RandomLevels(seed, 1e6),
                               .noise_floor = RandomLevels(seed + 10, 1e-3),
                               .current_energy = RandomLevels(seed + 20, 1e5),
                               .sines = 0x20'0002'0000,
                               .near_sines = 0x70'0003'0000,
                               .transient = seed >= 4};
    Gains model;
    for (int i = 0; i < limiter.count(); ++i) {
      ModelGains(goal, {limiter.borders[i], limiter.borders[i + 1]},
                 kHeadrooms[seed % 4], model);
    }
    ForEachSimdTarget([&] {
      Gains gains;
      ComputeGains(goal, limiter, seed % 4, gains);
      EXPECT_TRUE(MatchesModel(InRange(gains.signal), InRange(model.signal)));
      EXPECT_TRUE(MatchesModel(InRange(gains.noise), InRange(model.noise)));
      EXPECT_TRUE(MatchesModel(InRange(gains.sine), InRange(model.sine)));
    });
  }
}

TEST(Assembler, SmoothsGainsAndAddsNoiseAndSines) {
  using Mode = Assembler::Mode;
  constexpr double kWeights[] = {0.33333333, 0.30150283, 0.21816950, 0.11516383,
                                 0.03183050};
  constexpr Mode kModes[] = {Mode::kSmoothed, Mode::kSmoothed, Mode::kTransient,
                             Mode::kSmoothed, Mode::kUnsmoothed};
  constexpr int kBorders[] = {0, 2, 12, 14, 20, 32};
  std::vector<Gains> gains;
  std::vector<int> envelope_of_slot;
  for (int i = 0; i < 5; ++i) {
    gains.push_back({RandomLevels(i, 10), RandomLevels(i + 5, 10)});
    gains[i].sine[20] = gains[i].sine[33] = 3;
    envelope_of_slot.resize(kBorders[i + 1], i);
  }
  std::vector<QmfSlot> model = NoiseSlots(32, 1);
  for (int slot = 0, index = 0; slot < 32; ++slot) {
    const int now = envelope_of_slot[slot];
    for (int k = kRange.first; k < kRange.end; ++k) {
      double gain = 0;
      double noise = 0;
      for (int age = 0; age < 5; ++age) {
        const int then = envelope_of_slot[std::max(slot - age, 0)];
        const Gains& past = gains[kModes[now] == Mode::kSmoothed ? then : now];
        gain += kWeights[age] * past.signal[k];
        noise += kWeights[age] * past.noise[k];
      }
      const double sine = gains[now].sine[k];
      if (sine != 0 || kModes[now] == Mode::kTransient) noise = 0;
      index = (index + 1) % kNoisePeriod;
      SetSample(
          gain * SampleAt(model[slot], k) +
              noise * Sample(kNoiseTable.re[index], kNoiseTable.im[index]) +
              sine * std::pow(Sample(0, k % 2 == 0 ? 1 : -1), slot),
          model[slot], k);
    }
  }
  ForEachSimdTarget([&] {
    std::vector<QmfSlot> slots = NoiseSlots(32, 1);
    Assembler assembler;
    for (int i = 0; i < 5; ++i) {
      const std::span envelope =
          std::span(slots).first(kBorders[i + 1]).subspan(kBorders[i]);
      assembler.ApplyGainsAndNoise(gains[i], kRange, kModes[i], envelope);
      assembler.AddSines(gains[i], BandSet{1} << 20 | BandSet{1} << 33,
                         envelope);
    }
    EXPECT_TRUE(MatchesModel(Parts(slots, kRange), Parts(model, kRange)));
  });
}

TEST(InterTes, FollowsTheLowBandAndKeepsTheEnergy) {
  // The low band's amplitude, relative to its RMS of 5, is 0.2 and 1.4.
  std::vector<QmfSlot> low(2);
  SetSample(1, low[0], 0);
  SetSample({0, 7}, low[1], kRange.first - 1);
  constexpr double kRatios[] = {1.4 / 0.2, 1.8 / 0.2, 2.6 / 0.2};
  const std::vector<QmfSlot> before = NoiseSlots(2, 1, 100);
  ForEachSimdTarget([&] {
    for (const int mode : {1, 2, 3}) {
      std::vector<QmfSlot> after = before;
      ShapeInTime(low.data(), kRange, mode, after);
      const auto gain = [&](int slot) {
        return after[slot].re[20] / before[slot].re[20];
      };
      EXPECT_NEAR(gain(1) / gain(0), kRatios[mode - 1], 1e-4);
      EXPECT_NEAR((Energy(after[0], kRange) + Energy(after[1], kRange)) /
                      (Energy(before[0], kRange) + Energy(before[1], kRange)),
                  1, 1e-5);
    }
  });
}

// In dB, for a time slot of 2:1 SBR.
double LowGroupLevel(const std::vector<QmfSlot>& low, size_t slot, int group) {
  const int first = kRange.first - 12 + 4 * group;
  return 10 * std::log10((Energy(low[2 * slot], {first, first + 4}) +
                          Energy(low[2 * slot + 1], {first, first + 4})) /
                         8);
}

TEST(Pvc, PredictsFromSmoothedLevelsAcrossFrames) {
  // The standard's short smoothing windows.
  const std::vector<double> windows[] = {
      {0.29233808, 0.28099142, 0.24582604, 0.18084446},
      {0.37911650, 0.35280766, 0.26807585}};
  const std::vector<QmfSlot> low = NoiseSlots(64, 1, 1000);
  for (const int mode : {1, 2}) {
    const PvcCodebook& book = PvcCodebookOf(mode);
    PvcFrame frame = {.mode = mode, .short_smoothing = true};
    for (int slot = 0; slot < kTimeSlots; ++slot)
      frame.ids[slot] = 8 * slot + 4;
    PvcPredictor predictor(2);
    for (int time = 2; time < 2 * kTimeSlots; ++time) {
      if (time == 2) predictor.StartFrame(&low[0], kRange.first, false, 2);
      if (time == 16) predictor.StartFrame(&low[32], kRange.first, true, 0);
      BandValues energies;
      predictor.Predict(frame, time % kTimeSlots, kRange, energies);
      const int id = frame.ids[time % kTimeSlots];
      const int id_class =
          (id >= book.class_starts[0]) + (id >= book.class_starts[1]);
      for (int k = kRange.first; k < kRange.end; ++k) {
        const int group = std::min((k - kRange.first) * 2 / book.group_width,
                                   book.groups - 1);
        double level_db = double{book.offset_step_db} *
                          book.offsets[id * book.groups + group];
        for (int i = 0; i < kPvcLowGroups; ++i) {
          int then = time;
          for (const double weight : windows[mode - 1]) {
            level_db += weight * LowGroupLevel(low, std::max(then--, 2), i) *
                        book.weight_steps[i] *
                        book.weights[(id_class * 3 + i) * book.groups + group];
          }
        }
        ASSERT_NEAR(10 * std::log10(energies[k]), level_db, 1e-3);
      }
    }
  }
}

}  // namespace
}  // namespace loudmill::sbr

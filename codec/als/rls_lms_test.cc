// The adaptive filters against plain models of their formulas.

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

#include "codec/als/rls_lms/lms_filter.h"
#include "codec/als/rls_lms/rls_filter.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"

namespace loudmill::als {
namespace {

// A resonance, in Q4.
std::vector<int32_t> Ringing(size_t count, double level) {
  std::mt19937 random(1);
  std::vector<int32_t> signal(count);
  for (size_t n = 2; n < count; ++n) {
    const double noise = (static_cast<double>(random() % 2001) - 1000) / 1000;
    signal[n] = static_cast<int32_t>(1.2 * signal[n - 1] - 0.7 * signal[n - 2] +
                                     level * noise);
  }
  return signal;
}

std::vector<int32_t> ModelLmsErrors(const std::vector<int32_t>& signal,
                                    size_t order, Dialect dialect) {
  std::vector<int32_t> weights(order);
  std::vector<int64_t> history(order);
  std::vector<int32_t> errors;
  int64_t energy = 0;
  for (const int32_t input : signal) {
    int64_t sum = 0;
    for (size_t i = 0; i < order; ++i) sum += weights[i] * history[i];
    errors.push_back(input -
                     std::clamp<int64_t>(sum >> 20, -0x7FFFFFF, 0x7FFFFFF));
    const int64_t norm = 30 * (energy >> 7);
    int shift = 0;
    while (norm >> shift > INT32_MAX) ++shift;
    const int64_t gain =
        errors.back() * (1LL << (29 - shift)) / ((norm + 1) >> shift);
    for (size_t i = 0; i < order; ++i) {
      weights[i] = static_cast<int32_t>(weights[i] +
                                        ((history[i] * gain + 0x8000) >> 16));
    }
    energy += int64_t{input >> 4} * (input >> 4) - history[0] * history[0];
    if (dialect == Dialect::kDoubleStep) history.push_back(0);
    history.push_back(input >> 4);
    history.erase(history.begin(), history.end() - std::ssize(weights));
  }
  return errors;
}

TEST(LmsFilter, MatchesTheModelQuietAndLoud) {
  for (const Dialect dialect : {Dialect::kStandard, Dialect::kDoubleStep}) {
    for (const size_t order : {2, 4, 20, 128}) {
      for (const double level : {40.0, 1e4, 2e7}) {
        const std::vector<int32_t> signal = Ringing(400, level);
        const std::vector<int32_t> expected =
            ModelLmsErrors(signal, order, dialect);
        ForEachSimdTarget([&] {
          LmsFilter filter;
          filter.Reset(order, dialect);
          std::vector<int32_t> errors;
          for (const int32_t input : signal)
            errors.push_back(filter.Adapt(input, 30, 0));
          EXPECT_EQ(errors, expected) << order << " taps at " << level;
        });
      }
    }
  }
}

struct RlsRun {
  RlsVector weights = {};
  RlsMatrix matrix = {};
};

RlsRun RunRls(const std::vector<int32_t>& signal, size_t order, int memory) {
  RlsRun run;
  run.matrix.Reset(order);
  RlsVector history = {};
  for (const int32_t input : signal) {
    AdaptRls(input - RlsPrediction(order, run.weights, history), memory,
             history, run.weights, run.matrix);
    std::rotate(history.begin(), history.begin() + 1, history.begin() + order);
    history[order - 1] = input >> 4;
  }
  return run;
}

TEST(RlsFilter, FindsTheFilterThatMadeTheSignal) {
  for (const size_t order : {2, 12, 30}) {
    ForEachSimdTarget([&] {
      const RlsVector weights = RunRls(Ringing(2000, 1e5), order, 999).weights;
      EXPECT_NEAR(weights[order - 1] / 65536.0, 1.2, 0.1);
      EXPECT_NEAR(weights[order - 2] / 65536.0, -0.7, 0.1);
    });
  }
}

// With nothing to learn, only the exact division and the reset are left.
TEST(RlsFilter, ForgetsByTheFormulaUntilTheMatrixOverflows) {
  constexpr int64_t kFirst = (1LL << 60) / 10'000;
  for (const int memory : {1, 2, 3, 20, 99, 1023}) {
    int64_t cell = kFirst;
    for (int n = 0; n < 1500; ++n) {
      cell = cell >= INT64_MAX / 2 ? kFirst : cell + cell / memory;
    }
    ForEachSimdTarget([&] {
      EXPECT_EQ(
          RunRls(std::vector<int32_t>(1500), 1, memory).matrix.cells[0][0],
          cell)
          << memory;
    });
  }
}

}  // namespace
}  // namespace loudmill::als

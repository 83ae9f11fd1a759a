#include "codec/dsp/window.h"

#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

#include "codec/dsp/shared_table.h"

namespace loudmill::dsp {
namespace {

// The modified Bessel function I0(x), from its power series.
double BesselI0(double x) {
  const double quarter_square = x * x / 4;
  double sum = 1;
  double term = 1;
  for (int k = 1; term > sum * 1e-12; ++k) {
    term *= quarter_square / (k * k);
    sum += term;
  }
  return sum;
}

struct SineTable {
  explicit SineTable(size_t length) : slope(length) {
    const double step = std::numbers::pi / 2 / static_cast<double>(length);
    for (size_t n = 0; n < length; ++n) {
      slope[n] =
          static_cast<float>(std::sin(step * (static_cast<double>(n) + 0.5)));
    }
  }

  std::vector<float> slope;
};

// The square root of the running sum of a Kaiser window.
struct KbdTable {
  KbdTable(size_t length, int alpha) : slope(length) {
    std::vector<double> kaiser(length + 1);
    for (size_t n = 0; n <= length / 2; ++n) {
      const double offset =
          2 * static_cast<double>(n) / static_cast<double>(length) - 1;
      kaiser[n] = kaiser[length - n] =
          BesselI0(std::numbers::pi * alpha * std::sqrt(1 - offset * offset));
    }
    double total = 0;
    for (const double value : kaiser) total += value;
    double sum = 0;
    for (size_t n = 0; n < length; ++n) {
      sum += kaiser[n];
      slope[n] = static_cast<float>(std::sqrt(sum / total));
    }
  }

  std::vector<float> slope;
};

}  // namespace

std::span<const float> SineSlope(size_t length) {
  return SharedTable<SineTable>(length).slope;
}

std::span<const float> KbdSlope(size_t length, int alpha) {
  return SharedTable<KbdTable>(length, alpha).slope;
}

}  // namespace loudmill::dsp

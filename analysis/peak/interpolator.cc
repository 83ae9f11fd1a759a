#include "analysis/peak/interpolator.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace loudmill {
namespace {

constexpr size_t kReach = Interpolator::kReach;
constexpr size_t kTaps = Interpolator::kTaps;
constexpr uint32_t kLeastOversampledHz = 192'000;
// Never 0.05 dB too high; 0.1 dB low at 0.375 of the sample rate.
constexpr double kKaiserBeta = 5;
// Covers float rounding in the filter and in the bound itself.
constexpr double kBoundMargin = 1 + 1e-5;

// Rewrites the taps, from the outside in, as second differences plus the two
// nearest samples, and widens the bounds to the weights of each kind.
void WidenBounds(std::array<double, kTaps> taps, Interpolator& interpolator) {
  double gain = 0;
  for (const double tap : taps) gain += std::abs(tap);
  interpolator.gain_bound = std::max(interpolator.gain_bound,
                                     static_cast<float>(gain * kBoundMargin));
  double curvature = 0;
  for (size_t left = 0; left + 1 < kReach; ++left) {
    const size_t right = kTaps - 1 - left;
    const double left_tap = taps[left];
    const double right_tap = taps[right];
    curvature += std::abs(left_tap) + std::abs(right_tap);
    taps[left + 1] += 2 * left_tap;
    taps[left + 2] -= left_tap;
    taps[right - 1] += 2 * right_tap;
    taps[right - 2] -= right_tap;
  }
  const double level = std::abs(taps[kReach - 1]) + std::abs(taps[kReach]);
  interpolator.level_bound = std::max(interpolator.level_bound,
                                      static_cast<float>(level * kBoundMargin));
  interpolator.curvature_bound =
      std::max(interpolator.curvature_bound,
               static_cast<float>(curvature * kBoundMargin));
}

Interpolator::MirroredPoints Fold(const std::array<double, kTaps>& taps) {
  Interpolator::MirroredPoints points = {};
  for (size_t i = 0; i < kReach; ++i) {
    const double before = taps[kReach - 1 - i];
    const double after = taps[kReach + i];
    points.even[i] = static_cast<float>((before + after) / 2);
    points.odd[i] = static_cast<float>((before - after) / 2);
  }
  return points;
}

}  // namespace

std::array<double, kTaps> Interpolator::TapsAt(double fraction) {
  std::array<double, kTaps> taps = {};
  double sum = 0;
  for (size_t i = 0; i < kTaps; ++i) {
    const double distance = static_cast<double>(i) - (kReach - 1) - fraction;
    const double angle = std::numbers::pi * distance;
    const double edge = distance / kReach;
    taps[i] = (angle == 0 ? 1 : std::sin(angle) / angle) *
              std::cyl_bessel_i(0.0, kKaiserBeta * std::sqrt(1 - edge * edge));
    sum += taps[i];
  }
  for (double& tap : taps) tap /= sum;
  return taps;
}

Interpolator Interpolator::ForRate(uint32_t sample_rate_hz) {
  const uint32_t oversampling =
      4 * ((kLeastOversampledHz / 4 - 1) / sample_rate_hz + 1);
  Interpolator interpolator;
  for (uint32_t step = 1; 2 * step <= oversampling; ++step) {
    const auto taps = TapsAt(static_cast<double>(step) / oversampling);
    WidenBounds(taps, interpolator);
    if (2 * step == oversampling) {
      interpolator.middle = Fold(taps).even;
    } else {
      interpolator.points.push_back(Fold(taps));
    }
  }
  return interpolator;
}

}  // namespace loudmill

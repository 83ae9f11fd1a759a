#include "codec/usac/mps/upmix_track.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>

#include "codec/usac/mps/frame.h"

namespace loudmill::usac::mps {
namespace {

constexpr int kLargestCld = 15;
constexpr int kClds = 2 * kLargestCld + 1;
constexpr int kHalfTurn = kIpdSteps / 2;

constexpr float kCorrelations[] = {1,        0.937F, 0.84118F, 0.60092F,
                                   0.36764F, 0,      -0.589F,  -0.99F};

struct Dequantized {
  Dequantized() {
    constexpr int kDb[] = {0,  2,  4,  6,  8,  10, 13, 16,
                           19, 22, 25, 30, 35, 40, 45, 150};
    for (int cld = -kLargestCld; cld <= kLargestCld; ++cld) {
      ratios[cld + kLargestCld] = static_cast<float>(
          std::pow(10, (cld < 0 ? -kDb[-cld] : kDb[cld]) / 20.0));
    }
    for (int ipd = 0; ipd < kIpdSteps; ++ipd) {
      angles[ipd] = static_cast<float>(std::numbers::pi * ipd / kHalfTurn);
      cosines[ipd] = std::cos(angles[ipd]);
      sines[ipd] = std::sin(angles[ipd]);
    }
  }

  std::array<float, kClds> ratios;  // Of amplitudes, left to right.
  std::array<float, kIpdSteps> angles;
  std::array<float, kIpdSteps> cosines;
  std::array<float, kIpdSteps> sines;
};

const Dequantized& Tables() {
  static const Dequantized tables;
  return tables;
}

Weights MakeWeights(double re, double im, double residual,
                    double decorrelated) {
  return {static_cast<float>(re), static_cast<float>(im),
          static_cast<float>(residual), static_cast<float>(decorrelated)};
}

Matrix MakeRotation(double ratio, double correlation) {
  const double right = 1 / std::hypot(1, ratio);
  const double left = ratio * right;
  const double alpha = std::acos(correlation) / 2;
  const double beta =
      std::atan(std::tan(alpha) * (right - left) / (right + left));
  return {MakeWeights(left * std::cos(beta + alpha), 0, 0,
                      left * std::sin(beta + alpha)),
          MakeWeights(right * std::cos(beta - alpha), 0, 0,
                      right * std::sin(beta - alpha))};
}

constexpr float kPi = std::numbers::pi_v<float>;

// `angle`, moved by whole turns to within half a turn of `near`.
float Unwrap(float angle, float near) {
  while (angle > near + kPi) angle -= 2 * kPi;
  while (angle < near - kPi) angle += 2 * kPi;
  return angle;
}

float Blend(float past, float next, float share) {
  return share * next + (1 - share) * past;
}

void SmoothMatrix(const Matrix& past, float share, Matrix& matrix) {
  for (int channel = 0; channel < 2; ++channel) {
    for (float Weights::*weight :
         {&Weights::downmix_re, &Weights::downmix_im, &Weights::residual,
          &Weights::decorrelated}) {
      matrix[channel].*weight =
          Blend(past[channel].*weight, matrix[channel].*weight, share);
    }
  }
}

// The phases drift towards their goal, unless the difference between the
// channels would then be off by more than `tolerance`.
void SmoothPhases(const std::array<float, 2>& past, float share,
                  float tolerance, std::array<float, 2>& phases) {
  std::array<float, 2> smoothed;
  for (int channel = 0; channel < 2; ++channel) {
    phases[channel] = Unwrap(phases[channel], past[channel]);
    smoothed[channel] = Blend(past[channel], phases[channel], share);
  }
  const float error = (phases[0] - phases[1]) - (smoothed[0] - smoothed[1]);
  if (std::abs(Unwrap(error, 0)) <= tolerance) phases = smoothed;
  // A whole turn stays, because it decides which way a later half turn goes.
  for (float& phase : phases) {
    if (phase != 2 * kPi) phase = WrapAngle(phase);
  }
}

void MakePoint(const Setup& setup, const Frame& frame, const ParameterSet& set,
               const UpmixPoint& past, UpmixPoint& point) {
  point.slot = set.slot;
  const auto elapsed = static_cast<float>(set.slot - past.slot);
  const bool predicts = setup.config.residual_coding;
  for (int band = 0; band < setup.bands; ++band) {
    const BandParameters parameters = {set.cld[band], set.icc[band],
                                       set.ipd[band]};
    const bool has_residual = band < setup.config.residual_bands;
    point.downmix_gains[band] = 1;
    point.matrices[band] = predicts
                               ? PredictionMatrix(parameters, has_residual)
                               : RotationMatrix(parameters.cld, parameters.icc);
    if (!has_residual && (set.smoothed_bands >> band & 1) != 0) {
      const float share = elapsed / static_cast<float>(set.smoothing_slots);
      const float gain = Blend(past.downmix_gains[band], 1, share);
      point.downmix_gains[band] = gain > 0.99999F ? 1 : gain;
      SmoothMatrix(past.matrices[band], share, point.matrices[band]);
    }
  }
  point.phases = {};
  if (predicts || !frame.has_phases) return;
  for (int band = 0; band < setup.phase_bands; ++band) {
    point.phases[band] =
        ChannelPhases({set.cld[band], set.icc[band], set.ipd[band]});
    if (frame.smooths_phases) {
      SmoothPhases(past.phases[band], elapsed / 128,
                   (set.coarse_ipd ? 50 : 25) * kPi / 180, point.phases[band]);
    }
  }
}

}  // namespace

const Matrix& RotationMatrix(int cld, int icc) {
  static const auto matrices = [] {
    std::array<std::array<Matrix, std::size(kCorrelations)>, kClds> table;
    for (size_t i = 0; i < table.size(); ++i) {
      for (size_t j = 0; j < table[i].size(); ++j) {
        table[i][j] = MakeRotation(Tables().ratios[i], kCorrelations[j]);
      }
    }
    return table;
  }();
  return matrices[cld + kLargestCld][icc];
}

Matrix PredictionMatrix(BandParameters parameters, bool has_residual) {
  constexpr double kMostDownmixGain = 1.2;
  const int ipd = parameters.ipd & (kIpdSteps - 1);
  if (parameters.cld == 0 && parameters.icc == 0 && ipd == kHalfTurn) {
    // The channels cancel, so there is nothing to predict from.
    constexpr double kGain = 0.5 / kMostDownmixGain;
    const double residual = has_residual ? kGain : 0;
    return {MakeWeights(kGain, 0, residual, 0),
            MakeWeights(has_residual ? kGain : -kGain, 0, -residual, 0)};
  }
  const Dequantized& tables = Tables();
  const double ratio = tables.ratios[parameters.cld + kLargestCld];
  const double correlation = kCorrelations[parameters.icc];
  const double energy = ratio * ratio + 1;
  const double cross = 2 * ratio * correlation;
  const double per_sum = 1 / (energy + cross * tables.cosines[ipd]);
  const double gain =
      0.5 / std::min(kMostDownmixGain, std::sqrt(energy * per_sum));
  const double side_re = gain * (ratio * ratio - 1) * per_sum;
  const double side_im = gain * cross * tables.sines[ipd] * per_sum;
  const double residual = has_residual ? gain : 0;
  const double decorrelated =
      has_residual ? 0
                   : 2 * ratio * std::sqrt(1 - correlation * correlation) *
                         gain * per_sum;
  return {MakeWeights(gain + side_re, side_im, residual, decorrelated),
          MakeWeights(gain - side_re, -side_im, -residual, -decorrelated)};
}

// Half a turn is a common difference between sets, and which way the
// interpolation then goes rests on the last bit. So this works in float, as the
// reference decoder does.
std::array<float, 2> ChannelPhases(BandParameters parameters) {
  const Dequantized& tables = Tables();
  const int ipd = parameters.ipd & (kIpdSteps - 1);
  float left = 0;
  if (ipd != 0 && (parameters.cld != 0 || ipd != kHalfTurn)) {
    const float ratio = tables.ratios[parameters.cld + kLargestCld];
    const float energy = ratio * ratio + 1;
    const float cross = 2 * kCorrelations[parameters.icc] * ratio;
    const float kept =
        (energy + cross * tables.cosines[ipd]) / (energy + cross) + 1e-9F;
    const auto right_weight =
        static_cast<float>(std::sqrt(std::sqrt(double{kept})));
    left = static_cast<float>(std::atan2(
        double{right_weight * tables.sines[ipd]},
        (2 - right_weight) * ratio + right_weight * tables.cosines[ipd]));
  }
  return {WrapAngle(left), WrapAngle(left - tables.angles[ipd])};
}

float WrapAngle(float angle) {
  constexpr float kTurn = 2 * std::numbers::pi_v<float>;
  while (angle < 0) angle += kTurn;
  while (angle >= kTurn) angle -= kTurn;
  return angle;
}

std::span<const UpmixPoint> UpmixTrack::Advance(const Setup& setup,
                                                const Frame& frame) {
  points_[0] = points_[last_];
  points_[0].slot = -1;
  last_ = frame.set_count;
  for (int i = 0; i < last_; ++i) {
    MakePoint(setup, frame, frame.all_sets[i], points_[i], points_[i + 1]);
  }
  return std::span(points_).first(last_ + 1);
}

}  // namespace loudmill::usac::mps

#include "codec/usac/mps/upmix_track.h"

#include <array>
#include <cmath>
#include <numbers>
#include <span>

namespace loudmill::usac::mps {
namespace {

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

#ifndef CODEC_USAC_MPS_UPMIX_TRACK_H_
#define CODEC_USAC_MPS_UPMIX_TRACK_H_

#include <array>
#include <span>

#include "codec/usac/mps/bands.h"
#include "codec/usac/mps/frame.h"

namespace loudmill::usac::mps {

// From the parameters of one band to the weights of the upmix.

// What one output channel takes from each input.
struct Weights {
  float downmix_re = 0;
  float downmix_im = 0;
  float residual = 0;
  float decorrelated = 0;
};
using Matrix = std::array<Weights, 2>;

// Indices in fine quantisation. The IPD may lie outside one turn.
struct BandParameters {
  int cld;
  int icc;
  int ipd;
};

// Without residual coding: a real rotation that gives the level difference and
// correlation. Phases are applied apart.
const Matrix& RotationMatrix(int cld, int icc);

// With residual coding: the side signal is a complex multiple of the downmix,
// plus the residual or, in a band without one, decorrelated sound.
Matrix PredictionMatrix(BandParameters parameters, bool has_residual);

// The angles of the left and right channel against the downmix, in [0, 2 pi).
std::array<float, 2> ChannelPhases(BandParameters parameters);

// `angle` in [0, 2 pi).
float WrapAngle(float angle);

// The upmix at one slot, by parameter band. It is interpolated in between.
struct UpmixPoint {
  int slot = -1;
  // The pre-matrix M1. It is 1 once it has faded in at the start of a stream.
  std::array<float, kMaxParameterBands> downmix_gains = {};
  std::array<Matrix, kMaxParameterBands> matrices = {};
  std::array<std::array<float, 2>, kMaxParameterBands> phases = {};
};

// Turns each frame's parameter sets into points, and smooths them over time.
class UpmixTrack {
 public:
  // The previous frame's last point, at slot -1, and then one for each set.
  std::span<const UpmixPoint> Advance(const Setup& setup, const Frame& frame);

 private:
  std::array<UpmixPoint, kMaxParameterSets + 1> points_;
  int last_ = 0;
};

}  // namespace loudmill::usac::mps

#endif  // CODEC_USAC_MPS_UPMIX_TRACK_H_

// From the parameters of one band to the weights of the upmix.

#ifndef CODEC_USAC_MPS_MATRICES_H_
#define CODEC_USAC_MPS_MATRICES_H_

#include <array>

namespace loudmill::usac::mps {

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

}  // namespace loudmill::usac::mps

#endif  // CODEC_USAC_MPS_MATRICES_H_

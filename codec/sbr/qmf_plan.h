// How a QMF bank of M bands modulates. Its frequencies (k + 1/2) pi / M over 2M
// real values fold into one complex FFT of M points: rotate the pairs of values
// M apart, transform, and find the even bands in the first half of the result
// and the odd ones, conjugated and backwards, in the second. Synthesis runs the
// same steps in reverse. Sixteen slots go through at once, one in each column.

#ifndef CODEC_SBR_QMF_PLAN_H_
#define CODEC_SBR_QMF_PLAN_H_

#include <cstddef>
#include <vector>

#include "codec/dsp/fft.h"

namespace loudmill::sbr {

// The 10 * `bands` taps of a QMF bank's window, interpolated linearly from
// those of the 64-band bank.
std::vector<float> QmfPrototype(size_t bands);

// Makes two rows of a batch from two others: a rotation, perhaps mirrored.
struct RowMix {
  size_t from[2];
  size_t to[2];
  float weights[2][2];  // [to][from]
};

enum class QmfDirection { kAnalysis, kSynthesis };

struct QmfPlan {
  // The FFT's rows, like those of a transposed QmfSlot, have their imaginary
  // parts this far down.
  static constexpr size_t kImaginaryRow = 64;

  QmfPlan(QmfDirection direction, size_t band_count);

  size_t bands;
  const dsp::Fft& fft;
  std::vector<float> window;  // For analysis, oldest sample first.
  std::vector<RowMix> before_fft;
  std::vector<RowMix> after_fft;
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_QMF_PLAN_H_

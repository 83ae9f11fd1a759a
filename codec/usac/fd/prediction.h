// Complex prediction stereo (ISO/IEC 23003-3, 7.7).

#ifndef CODEC_USAC_FD_PREDICTION_H_
#define CODEC_USAC_FD_PREDICTION_H_

#include <array>
#include <cstdint>
#include <span>

#include "codec/spectral/bands.h"
#include "codec/spectral/ics.h"
#include "codec/spectral/stereo.h"

namespace loudmill::usac {

// cplx_pred_data(), dequantised.
struct Prediction {
  spectral::BandMask mask = {};
  bool from_side = false;  // pred_dir: the downmix is the side, not the mid.
  bool complex = false;
  bool use_previous_frame = false;
  spectral::PerBand<float> real = {};
  spectral::PerBand<float> imaginary = {};
};

// The weights of the lines 0, 1, 2 and 3 above the one being estimated. Lines
// below weigh the same from the previous window, and the negative from the
// current one.
using MdstTaps = std::array<float, 4>;

struct MdstFilter {
  MdstTaps current;
  MdstTaps previous;
};

// The filter that estimates an MDST from MDCT lines.
MdstFilter FindMdstFilter(spectral::WindowSequence sequence,
                          spectral::WindowShape left,
                          spectral::WindowShape right);

// What estimating the downmix's MDST needs of the frame before.
struct PreviousFrame {
  spectral::WindowShape shape = spectral::WindowShape::kSine;
  // As long as a frame. A short window takes the end of each.
  std::span<const float> left;
  std::span<const float> right;
};

// Turns downmix and residual into left and right in the predicted bands.
// `ics.max_band` is the larger of the two channels', and the spectra are zero
// above it.
void ApplyPrediction(const spectral::Ics& ics, const Prediction& prediction,
                     const PreviousFrame& previous, std::span<float> left,
                     std::span<float> right);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_PREDICTION_H_

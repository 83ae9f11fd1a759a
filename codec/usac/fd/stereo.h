// The arithmetic of joint stereo (ISO/IEC 23003-3, 7.7). In each function
// `ics.max_band` is the larger of the two channels', and the spectra are zero
// above it.

#ifndef CODEC_USAC_FD_STEREO_H_
#define CODEC_USAC_FD_STEREO_H_

#include <array>
#include <cstdint>
#include <span>

#include "codec/usac/fd/bands.h"
#include "codec/usac/fd/ics.h"

namespace loudmill::usac {

// For each window group, bit b stands for band b.
using BandMask = std::array<uint64_t, kShortWindows>;

// Turns mid and side into left and right in the bands of `mask`.
void ApplyMidSide(const Ics& ics, const BandMask& mask, std::span<float> left,
                  std::span<float> right);

// cplx_pred_data(), dequantised.
struct Prediction {
  BandMask mask = {};
  bool from_side = false;  // pred_dir: the downmix is the side, not the mid.
  bool complex = false;
  bool use_previous_frame = false;
  PerBand<float> real = {};
  PerBand<float> imaginary = {};
};

// What estimating the downmix's MDST needs of the frame before.
struct PreviousFrame {
  WindowShape shape = WindowShape::kSine;
  // As long as a frame. A short window takes the end of each.
  std::span<const float> left;
  std::span<const float> right;
};

// Turns downmix and residual into left and right in the predicted bands.
void ApplyPrediction(const Ics& ics, const Prediction& prediction,
                     const PreviousFrame& previous, std::span<float> left,
                     std::span<float> right);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_STEREO_H_

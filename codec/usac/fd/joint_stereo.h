#ifndef CODEC_USAC_FD_JOINT_STEREO_H_
#define CODEC_USAC_FD_JOINT_STEREO_H_

#include <array>
#include <span>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/spectral/ics.h"
#include "codec/usac/fd/prediction.h"

namespace loudmill::usac {

// The stereo syntax of a channel pair, and what it carries from frame to frame.
// A frame with both channels in the frequency domain calls Parse() or
// Disable(), then Apply(), then Remember().
class JointStereo {
 public:
  enum class Mode { kNone, kMidSide, kPrediction };

  // A pair that feeds MPEG Surround has no prediction.
  explicit JointStereo(bool may_predict) : may_predict_(may_predict) {}

  // From ms_mask_present on. `ics.max_band` is the larger of the two channels'.
  absl::Status Parse(BitReader& bits, const spectral::Ics& ics,
                     bool independent);
  // For channels without a common window.
  void Disable();

  Mode mode() const { return mode_; }

  // `previous_shape` is that of the first channel's last window.
  void Apply(spectral::WindowShape previous_shape, std::span<float> left,
             std::span<float> right) const;

  // Keeps the last window of the finished spectra.
  void Remember(const spectral::Ics& ics, std::span<const float> left,
                std::span<const float> right);

 private:
  using Alpha = std::array<int, 2>;  // alpha_q_re and alpha_q_im, in tenths.

  void ParseMask(BitReader& bits, bool all_bands, int bands_per_flag);
  absl::Status ParsePrediction(BitReader& bits, bool independent);

  bool may_predict_;
  // The latest of each two bands, from which the next may be coded as
  // differences.
  std::array<Alpha, (spectral::kMaxBands + 1) / 2> alphas_ = {};
  Mode mode_ = Mode::kNone;
  spectral::Ics ics_;
  Prediction prediction_;  // Its mask serves mid/side too.
  alignas(64) std::array<float, spectral::kMaxFrameLength> previous_left_ = {};
  alignas(64) std::array<float, spectral::kMaxFrameLength> previous_right_ = {};
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_JOINT_STEREO_H_

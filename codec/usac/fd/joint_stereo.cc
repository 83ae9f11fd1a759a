#include "codec/usac/fd/joint_stereo.h"

#include <algorithm>
#include <cstddef>
#include <cstdlib>

#include "codec/spectral/scale_factor_code.h"

namespace loudmill::usac {
namespace {

// Encoders stay within 30. This only keeps the running sums finite.
constexpr int kMaxAlpha = 1 << 14;

}  // namespace

absl::Status JointStereo::Parse(BitReader& bits, const spectral::Ics& ics,
                                bool independent) {
  ics_ = ics;
  const uint32_t mask_kind = bits.Read(2);  // ms_mask_present
  if (mask_kind == 3 && may_predict_) {
    mode_ = Mode::kPrediction;
    return ParsePrediction(bits, independent);
  }
  Disable();
  if (mask_kind == 1 || mask_kind == 2) {
    mode_ = Mode::kMidSide;
    ParseMask(bits, mask_kind == 2, 1);
  }
  return absl::OkStatus();
}

void JointStereo::Disable() {
  mode_ = Mode::kNone;
  alphas_ = {};
}

void JointStereo::ParseMask(BitReader& bits, bool all_bands,
                            int bands_per_flag) {
  const uint64_t coded_bands = (uint64_t{1} << ics_.max_band) - 1;
  const uint64_t flagged = (uint64_t{1} << bands_per_flag) - 1;
  for (int group = 0; group < ics_.group_count; ++group) {
    uint64_t mask = all_bands ? coded_bands : 0;
    for (int band = 0; !all_bands && band < ics_.max_band;
         band += bands_per_flag) {
      mask |= bits.Read(1) * flagged << band;
    }
    prediction_.mask[group] = mask & coded_bands;
  }
}

// cplx_pred_data().
absl::Status JointStereo::ParsePrediction(BitReader& bits, bool independent) {
  const bool all_bands = bits.ReadFlag();
  ParseMask(bits, all_bands, 2);
  prediction_.from_side = bits.ReadFlag();
  prediction_.complex = bits.ReadFlag();
  prediction_.use_previous_frame =
      prediction_.complex && !independent && bits.ReadFlag();
  const bool delta_in_time = !independent && bits.ReadFlag();
  for (int group = 0; group < ics_.group_count; ++group) {
    Alpha alpha = {};
    int band = 0;
    for (; band < ics_.max_band; band += 2) {
      if (delta_in_time) alpha = alphas_[band / 2];
      if ((prediction_.mask[group] >> band & 1) != 0) {
        alpha[0] -= spectral::ReadScaleFactorStep(bits);
        alpha[1] = prediction_.complex
                       ? alpha[1] - spectral::ReadScaleFactorStep(bits)
                       : 0;
      } else {
        alpha = {};
      }
      if (std::abs(alpha[0]) > kMaxAlpha || std::abs(alpha[1]) > kMaxAlpha) {
        return absl::InvalidArgumentError(
            "a prediction coefficient is out of range");
      }
      alphas_[band / 2] = alpha;
      std::fill_n(&prediction_.real[group][band], 2,
                  static_cast<float>(alpha[0]) * 0.1F);
      std::fill_n(&prediction_.imaginary[group][band], 2,
                  static_cast<float>(alpha[1]) * 0.1F);
    }
    std::fill(alphas_.begin() + band / 2, alphas_.end(), Alpha{});
  }
  return absl::OkStatus();
}

void JointStereo::Apply(spectral::WindowShape previous_shape,
                        std::span<float> left, std::span<float> right) const {
  if (mode_ == Mode::kMidSide) {
    spectral::ApplyMidSide(ics_, prediction_.mask, left, right);
  } else if (mode_ == Mode::kPrediction) {
    const PreviousFrame previous = {
        previous_shape, std::span(previous_left_).first(left.size()),
        std::span(previous_right_).first(right.size())};
    ApplyPrediction(ics_, prediction_, previous, left, right);
  }
}

void JointStereo::Remember(const spectral::Ics& ics,
                           std::span<const float> left,
                           std::span<const float> right) {
  const size_t start = left.size() - ics.window_lines();
  std::ranges::copy(left.subspan(start), &previous_left_[start]);
  std::ranges::copy(right.subspan(start), &previous_right_[start]);
}

}  // namespace loudmill::usac

#include "codec/usac/encoder/stereo.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "codec/spectral/scale_factor_code.h"
#include "codec/usac/encoder/kernels.h"
#include "codec/usac/encoder/tuning.h"

namespace loudmill::usac::encoding {
namespace {

using Mode = StereoCoding::Mode;

constexpr int kMaxAlpha = 30;

int StepBits(int step) {
  return spectral::kScaleFactorCodeBits[step + spectral::kMaxScaleFactorStep];
}

// One band as a downmix and a residual. The decoder makes
//   left = (1 - alpha) downmix + residual,
//   right = sign ((1 + alpha) downmix - residual).
struct Joint {
  float sign;
  float alpha;

  float DownmixWeight(float left, float right) const {
    return left * (1 - alpha) * (1 - alpha) + right * (1 + alpha) * (1 + alpha);
  }
  std::array<float, 2> DownmixGains() const { return {0.5F, 0.5F * sign}; }
  std::array<float, 2> ResidualGains() const {
    return {0.5F * (1 + alpha), 0.5F * sign * (alpha - 1)};
  }
};

// The sums of products of one band's left and right lines.
struct Moments {
  float left;
  float right;
  float cross;

  float Product(std::array<float, 2> first, std::array<float, 2> second) const {
    return first[0] * second[0] * left + first[1] * second[1] * right +
           (first[0] * second[1] + first[1] * second[0]) * cross;
  }
  float Energy(std::array<float, 2> gains) const {
    return std::max(Product(gains, gains), 0.0F);
  }
};

// One window group of a pair.
class Group {
 public:
  Group(const Ics& ics, int group, float precision,
        std::span<WeightedSpectrum, 2> pair)
      : ics_(ics),
        group_(group),
        scale_(kCostKnee * precision),
        left_(pair[0]),
        right_(pair[1]) {
    ForEachWindow([&](const float* left, const float* right) {
      AddBandProducts(edges(), left, left, left_energies_.data());
      AddBandProducts(edges(), right, right, right_energies_.data());
      AddBandProducts(edges(), left, right, products_.data());
    });
  }

  // Positive where the mid is stronger than the side.
  float Coherence() const {
    float sum = 0;
    for (int band = 0; band < ics_.max_band; ++band) {
      sum += products_[band] * JointWeight(band);
    }
    return sum;
  }

  BandRow SeparateCosts() const {
    BandRow left;
    BandRow right;
    for (int band = 0; band < ics_.max_band; ++band) {
      left[band] = std::sqrt(scale_ * left_.noise_weights[group_][band]);
      right[band] = std::sqrt(scale_ * right_.noise_weights[group_][band]);
    }
    BandRow bits = {};
    AddCosts(left, {}, bits);
    AddCosts({}, right, bits);
    return bits;
  }

  BandRow JointCosts(float sign, const Alphas& alphas) const {
    std::array<BandRow, 2> downmix;
    std::array<BandRow, 2> residual;
    for (int band = 0; band < ics_.max_band; ++band) {
      const Joint joint = {sign, 0.1F * alphas[band / 2]};
      const float downmix_gain = std::sqrt(
          scale_ * joint.DownmixWeight(left_.noise_weights[group_][band],
                                       right_.noise_weights[group_][band]));
      const float residual_gain = std::sqrt(scale_ * JointWeight(band));
      for (int i = 0; i < 2; ++i) {
        downmix[i][band] = downmix_gain * joint.DownmixGains()[i];
        residual[i][band] = residual_gain * joint.ResidualGains()[i];
      }
    }
    BandRow bits = {};
    AddCosts(downmix[0], downmix[1], bits);
    AddCosts(residual[0], residual[1], bits);
    for (float& cost : bits) cost *= kJointStereoFactor;
    return bits;
  }

  // Each is the least-squares one, or its neighbour's if that does about as
  // well, since repeating one takes a single bit.
  Alphas FitAlphas(float sign) const {
    Alphas alphas = {};
    int previous = 0;
    for (int first = 0; first < ics_.max_band; first += 2) {
      const int end = std::min(first + 2, ics_.max_band);
      const Joint plain = {sign, 0};
      float product = 0;
      float energy = 1e-20F;
      for (int band = first; band < end; ++band) {
        product +=
            JointWeight(band) *
            moments(band).Product(plain.DownmixGains(), plain.ResidualGains());
        energy +=
            JointWeight(band) * moments(band).Energy(plain.DownmixGains());
      }
      const auto best = static_cast<int>(std::lround(
          std::clamp<float>(-10 * product / energy, -kMaxAlpha, kMaxAlpha)));
      const auto cost = [&](int alpha) {
        return static_cast<float>(StepBits(previous - alpha)) +
               ModelCost({sign, 0.1F * static_cast<float>(alpha)}, first, end);
      };
      if (best != previous && cost(best) < cost(previous)) previous = best;
      alphas[first / 2] = static_cast<int8_t>(previous);
    }
    return alphas;
  }

  void Join(int band, const Joint& joint) {
    const std::array<float, 2> downmix = joint.DownmixGains();
    const std::array<float, 2> residual = joint.ResidualGains();
    ForEachWindow([&](float* left, float* right) {
      for (int i = ics_.bands->edges[band]; i < ics_.bands->edges[band + 1];
           ++i) {
        const float first = left[i];
        left[i] = downmix[0] * first + downmix[1] * right[i];
        right[i] = residual[0] * first + residual[1] * right[i];
      }
    });
    const auto join_weights = [&](float& left, float& right) {
      right = std::exchange(left, joint.DownmixWeight(left, right)) + right;
    };
    float& downmix_weight = left_.envelope_weights[group_][band];
    float& residual_weight = right_.envelope_weights[group_][band];
    join_weights(left_.noise_weights[group_][band],
                 right_.noise_weights[group_][band]);
    join_weights(downmix_weight, residual_weight);
    // The weaker part has little say in the energy of left and right.
    const float downmix_part =
        downmix_weight * moments(band).Energy(downmix) + 1e-20F;
    const float residual_part =
        residual_weight * moments(band).Energy(residual) + 1e-20F;
    const float whole = downmix_part + residual_part;
    downmix_weight *= std::exp2(kResidualEnvelopeExponent *
                                FastLog2(downmix_part / whole + 1e-9F));
    residual_weight *= std::exp2(kResidualEnvelopeExponent *
                                 FastLog2(residual_part / whole + 1e-9F));
  }

 private:
  std::span<const uint16_t> edges() const {
    return Edges(*ics_.bands, ics_.max_band);
  }
  Moments moments(int band) const {
    return {left_energies_[band], right_energies_[band], products_[band]};
  }
  float JointWeight(int band) const {
    return left_.noise_weights[group_][band] +
           right_.noise_weights[group_][band];
  }

  template <typename Visit>
  void ForEachWindow(const Visit& visit) const {
    for (size_t window = ics_.group_starts[group_];
         window < ics_.group_starts[group_ + 1]; ++window) {
      visit(&left_.lines[window * kShortLines],
            &right_.lines[window * kShortLines]);
    }
  }

  void AddCosts(const BandRow& left_gains, const BandRow& right_gains,
                BandRow& bits) const {
    ForEachWindow([&](const float* left, const float* right) {
      AddBandCosts(edges(), left, left_gains.data(), right, right_gains.data(),
                   bits.data());
    });
  }

  // JointCosts() from the bands' energies alone.
  float ModelCost(const Joint& joint, int first, int end) const {
    const auto windows = static_cast<float>(ics_.group_starts[group_ + 1] -
                                            ics_.group_starts[group_]);
    float bits = 0;
    for (int band = first; band < end; ++band) {
      const float lines = windows * Width(*ics_.bands, band);
      const float downmix =
          moments(band).Energy(joint.DownmixGains()) *
          joint.DownmixWeight(left_.noise_weights[group_][band],
                              right_.noise_weights[group_][band]);
      const float residual =
          moments(band).Energy(joint.ResidualGains()) * JointWeight(band);
      bits += lines / 2 *
              (FastLog2(1 + scale_ * downmix / lines) +
               FastLog2(1 + scale_ * residual / lines));
    }
    return bits;
  }

  const Ics& ics_;
  int group_;
  float scale_;
  WeightedSpectrum& left_;
  WeightedSpectrum& right_;
  BandRow left_energies_ = {};
  BandRow right_energies_ = {};
  BandRow products_ = {};
};

// One mode's masks, and what the frame costs with them and with every band.
struct Option {
  StereoCoding coding;
  float masked_cost = 0;
  float all_cost = 0;

  // Prediction has a flag and a coefficient for each two bands.
  void AddGroup(const Ics& ics, int group, const BandRow& separate,
                const BandRow& joint) {
    const bool predicts = coding.mode == Mode::kPrediction;
    const int step = predicts ? 2 : 1;
    const Alphas& alphas = coding.alphas[group];
    for (int first = 0; first < ics.max_band; first += step) {
      const int previous = first == 0 ? 0 : alphas[first / 2 - 1];
      float separate_cost = 0;
      auto joint_cost = static_cast<float>(
          predicts ? StepBits(previous - alphas[first / 2]) : 0);
      for (int band = first; band < std::min(first + step, ics.max_band);
           ++band) {
        separate_cost += separate[band];
        joint_cost += joint[band];
      }
      if (joint_cost <= separate_cost)
        coding.masks[group] |= uint64_t{predicts ? 3U : 1U} << first;
      masked_cost += 1 + std::min(joint_cost, separate_cost);
      all_cost += joint_cost;
    }
  }
  float cost() const { return std::min(masked_cost, all_cost); }
};

bool IsJoint(const StereoCoding& coding, int group, int band) {
  return (coding.masks[group] >> band & 1) != 0;
}

// Calls `take` with each coefficient's difference, and keeps `history` as the
// decoder does.
template <typename Take>
void ForEachAlphaStep(const StereoCoding& coding, const Ics& ics, bool in_time,
                      Alphas& history, const Take& take) {
  for (int group = 0; group < ics.group_count; ++group) {
    Alphas alphas = {};
    for (int band = 0; band < ics.max_band; band += 2) {
      if (!IsJoint(coding, group, band)) continue;
      const int i = band / 2;
      alphas[i] = coding.alphas[group][i];
      take((in_time ? history[i] : i > 0 ? alphas[i - 1] : 0) - alphas[i]);
    }
    history = alphas;
  }
}

}  // namespace

StereoCoding JoinChannels(const Ics& ics, float precision,
                          std::span<WeightedSpectrum, 2> pair) {
  std::array<std::optional<Group>, kShortWindows> groups;
  float coherence = 0;
  for (int group = 0; group < ics.group_count; ++group) {
    coherence += groups[group].emplace(ics, group, precision, pair).Coherence();
  }
  const float sign = coherence < 0 ? -1 : 1;
  Option mid_side = {{Mode::kMidSide}};
  Option prediction = {{Mode::kPrediction, sign < 0}};
  float separate_cost = 0;
  for (int group = 0; group < ics.group_count; ++group) {
    const Group& bands = *groups[group];
    const BandRow separate = bands.SeparateCosts();
    for (const float cost : separate) separate_cost += cost;
    mid_side.AddGroup(ics, group, separate, bands.JointCosts(1, {}));
    const Alphas& alphas = prediction.coding.alphas[group] =
        bands.FitAlphas(sign);
    prediction.AddGroup(ics, group, separate, bands.JointCosts(sign, alphas));
  }
  constexpr float kPredictionFlags = 4;
  Option& best = prediction.cost() + kPredictionFlags < mid_side.cost()
                     ? prediction
                     : mid_side;
  if (separate_cost <= best.cost()) return {};
  StereoCoding& coding = best.coding;
  if (best.all_cost <= best.masked_cost) coding.masks.fill(~uint64_t{0});
  for (int group = 0; group < ics.group_count; ++group) {
    for (int band = 0; band < ics.max_band; ++band) {
      if (!IsJoint(coding, group, band)) continue;
      groups[group]->Join(band, {coding.from_side ? -1.0F : 1.0F,
                                 0.1F * coding.alphas[group][band / 2]});
    }
  }
  return coding;
}

void WriteStereo(const StereoCoding& coding, const Ics& ics, bool independent,
                 Alphas& history, BitWriter& bits) {
  const bool predicts = coding.mode == Mode::kPrediction;
  if (!predicts) history = {};
  if (coding.mode == Mode::kNone) return bits.Write(0, 2);
  const uint64_t coded = (uint64_t{1} << ics.max_band) - 1;
  const bool all_bands =
      std::all_of(coding.masks.begin(), coding.masks.begin() + ics.group_count,
                  [&](uint64_t mask) { return (mask & coded) == coded; });
  bits.Write(predicts ? 3 : all_bands ? 2 : 1, 2);  // ms_mask_present
  if (predicts) bits.WriteFlag(all_bands);
  for (int group = 0; !all_bands && group < ics.group_count; ++group) {
    for (int band = 0; band < ics.max_band; band += predicts ? 2 : 1) {
      bits.WriteFlag(IsJoint(coding, group, band));
    }
  }
  if (!predicts) return;
  bits.WriteFlag(coding.from_side);
  bits.WriteFlag(false);  // complex_coef
  const auto count_bits = [&](bool in_time) {
    Alphas scratch = history;
    int count = 0;
    ForEachAlphaStep(coding, ics, in_time, scratch,
                     [&](int step) { count += StepBits(step); });
    return count;
  };
  // Long and short windows have different bands, so their coefficients differ.
  const bool in_time = !independent && !ics.starts_with_short_slope() &&
                       count_bits(true) < count_bits(false);
  if (!independent) bits.WriteFlag(in_time);
  ForEachAlphaStep(coding, ics, in_time, history, [&](int step) {
    spectral::WriteScaleFactorStep(bits, step);
  });
}

}  // namespace loudmill::usac::encoding

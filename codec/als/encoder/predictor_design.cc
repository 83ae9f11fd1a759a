#include "codec/als/encoder/predictor_design.h"

#include <algorithm>
#include <cmath>

#include "codec/als/encoder/correlation.h"
#include "codec/als/encoder/rice_writer.h"
#include "codec/als/parcor.h"
#include "codec/als/wrapping.h"

namespace loudmill::als {
namespace {

constexpr double kParcorScale = 1 << kCoefficientFractionBits;
constexpr int64_t kHalf = 1 << (kCoefficientFractionBits - 1);

int LevelOfParcor(size_t index, double parcor) {
  double value = std::clamp(index == 1 ? -parcor : parcor, -1.0, 1.0);
  if (index < 2) value = std::sqrt(2 * (value + 1)) - 1;
  return std::min(static_cast<int>(std::floor(64 * value)), kMaxParcorLevel);
}

}  // namespace

// Flat, but for a smooth rise and fall over a quarter each.
std::span<const double> PredictorDesigner::Windowed(
    std::span<const int32_t> samples) {
  const size_t length = samples.size();
  windowed_.assign(samples.begin(), samples.end());
  windowed_.resize(length + kKernelPadding, 0);
  const int slope = static_cast<int>(length / 4);
  const double step = 1.0 / (slope + 1);
  for (int i = 0; i < slope; ++i) {
    const double x = (i + 1) * step;
    const double weight = x * x * (3 - 2 * x);
    windowed_[i] *= weight;
    windowed_[length - 1 - i] *= weight;
  }
  return std::span(windowed_).first(length);
}

// A lattice on the autocorrelation. Levels are coarse, so unlike Levinson's
// recursion it lets each stage work on what the quantised ones before it left.
Predictor PredictorDesigner::Design(std::span<const int32_t> samples,
                                    size_t max_order) {
  constexpr size_t kLags = kEncoderMaxOrder + 1;
  std::array<double, kLags> correlation;
  Autocorrelate(Windowed(samples), correlation);
  // A trace of white noise keeps the sums clear of their own rounding.
  const double least_energy = 1e-13 * correlation[0] + 1e-3;
  correlation[0] += least_energy;
  // However good a predictor is, its result is rounded.
  const auto length = static_cast<double>(samples.size());
  const auto residual_bits = [&](double energy) {
    return 0.5 * length * std::log2(energy + length / 12);
  };

  // How the forward error correlates with the sample at each lag, ahead and
  // back.
  std::array<double, 2 * kLags - 1> errors;
  double* error = &errors[kLags - 1];
  for (size_t lag = 0; lag < kLags; ++lag)
    error[lag] = *(error - lag) = correlation[lag];
  std::array<double, kLags + 1> taps = {1};
  double energy = correlation[0];

  Predictor predictor;
  double parcor_bits = 0;
  double best_bits = residual_bits(energy);
  for (size_t order = 1; order <= max_order; ++order) {
    double cross = 0;
    for (size_t k = 0; k < order; ++k) cross += taps[k] * error[order - k];
    const int level = LevelOfParcor(order - 1, -cross / energy);
    const double parcor = ParcorOfLevel(order - 1, level) / kParcorScale;
    predictor.levels[order - 1] = static_cast<int8_t>(level);
    energy = std::max(energy * (1 + parcor * parcor) + 2 * parcor * cross,
                      least_energy);

    const auto old_taps = taps;
    for (size_t k = 1; k <= order; ++k) taps[k] += parcor * old_taps[order - k];
    const auto old_errors = errors;
    const double* old_error = &old_errors[kLags - 1];
    for (size_t lag = 1; lag <= max_order; ++lag) {
      error[lag] += parcor * *(old_error + order - lag);
    }
    for (size_t lag = 0; lag + order <= max_order; ++lag) {
      *(error - lag) += parcor * old_error[order + lag];
    }

    const ParcorCode code = ParcorCodeOf(parcor_table_, order - 1);
    parcor_bits += RiceBits(level - code.offset, code.rice_parameter);
    const double bits = residual_bits(energy) + parcor_bits;
    if (bits < best_bits) {
      best_bits = bits;
      predictor.order = order;
    }
  }
  return predictor;
}

bool ApplyPredictor(const Predictor& predictor, bool is_progressive,
                    const int32_t* samples, std::span<int32_t> residuals) {
  std::array<int32_t, kEncoderMaxOrder> taps = {};
  size_t done = 0;
  for (size_t order = 0; order < predictor.order; ++order) {
    if (is_progressive && done < residuals.size()) {
      int64_t sum = kHalf;
      for (size_t k = 0; k < order; ++k) {
        sum = WrappingAdd(sum, int64_t{taps[k]} * samples[order - 1 - k]);
      }
      residuals[done++] =
          WrappingAdd(samples[order],
                      static_cast<int32_t>(sum >> kCoefficientFractionBits));
    }
    const int64_t parcor = ParcorOfLevel(order, predictor.levels[order]);
    const auto old_taps = taps;
    for (size_t k = 0; k < order; ++k) {
      const int64_t tap =
          old_taps[k] + ((parcor * old_taps[order - 1 - k] + kHalf) >>
                         kCoefficientFractionBits);
      taps[k] = static_cast<int32_t>(tap);
      if (taps[k] != tap) return false;
    }
    taps[order] = static_cast<int32_t>(parcor);
  }
  PredictionResiduals(std::span(taps).first(predictor.order), samples + done,
                      residuals.subspan(done));
  return true;
}

}  // namespace loudmill::als

#include "codec/usac/encoder/tns.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "codec/spectral/tns.h"
#include "codec/usac/encoder/kernels.h"
#include "codec/usac/encoder/tuning.h"

namespace loudmill::usac::encoding {
namespace {

constexpr int kMaxOrder = TnsFilters::kMaxOrder;
constexpr int kShortOrder = 4;
constexpr int kResolutionBits = 4;
constexpr float kMostNoiseGain = 30;

using Polynomial = std::array<float, kMaxOrder + 1>;

// A filter, and what it does.
struct Fit {
  TnsFilters::Filter filter = {};
  Polynomial taps = {1};  // A(z).
  float prediction_gain = 1;
  float noise_gain = 1;  // Of 1 / A(z).
};

int NearestCode(float reflection) {
  constexpr float kSteps = 7.5F / (std::numbers::pi_v<float> / 2);
  const float angle = std::asin(std::clamp(reflection, -1.0F, 1.0F));
  return std::clamp(static_cast<int>(std::lround(angle * kSteps)), -7, 7);
}

void StepUp(float reflection, int order, Polynomial& taps) {
  const Polynomial lower = taps;
  for (int i = 1; i <= order; ++i) taps[i] += reflection * lower[order - i];
}

// Levinson's recursion, and beside it the filter as it will be coded. The order
// stops short where the decoder's filter would raise noise too far.
Fit FitFilter(const Polynomial& correlation, int order) {
  Fit fit;
  Polynomial exact = {1};
  float error = correlation[0];
  for (int m = 1; m <= order; ++m) {
    float sum = 0;
    for (int i = 0; i < m; ++i) sum += exact[i] * correlation[m - i];
    const float reflection = -sum / error;
    const int code = NearestCode(reflection);
    const float coded = spectral::TnsReflection(code, kResolutionBits);
    if (std::abs(reflection) >= 1 ||
        fit.noise_gain > kMostNoiseGain * (1 - coded * coded))
      break;
    StepUp(reflection, m, exact);
    error *= 1 - reflection * reflection;
    if (code == 0) continue;
    StepUp(coded, m, fit.taps);
    fit.noise_gain /= 1 - coded * coded;
    fit.filter.codes[m - 1] = static_cast<int8_t>(code);
    fit.filter.order = m;
  }
  float residual = 0;
  for (int i = 0; i <= fit.filter.order; ++i) {
    for (int j = 0; j <= fit.filter.order; ++j) {
      residual += fit.taps[i] * fit.taps[j] * correlation[std::abs(i - j)];
    }
  }
  fit.prediction_gain =
      correlation[0] / std::max(residual, correlation[0] / kMostNoiseGain);
  return fit;
}

// The window's lines count by their weights, so that the filter follows the
// envelope of what is heard.
Fit FitWindow(const Ics& ics, int group, int window, int first_band,
              int end_band, float precision,
              std::span<const WeightedSpectrum> spectra) {
  const int order = ics.is_short() ? kShortOrder : kMaxOrder;
  const int first = ics.bands->edges[first_band];
  const int count = ics.bands->edges[end_band] - first;
  // Lines too weak to be coded count as white.
  Polynomial correlation = {1e-3F * static_cast<float>(count)};
  for (const WeightedSpectrum& spectrum : spectra) {
    const float* lines = &spectrum.lines[window * size_t{kShortLines}];
    Lines weighted;
    for (int band = first_band; band < end_band; ++band) {
      const float gain =
          std::sqrt(precision * spectrum.noise_weights[group][band]);
      for (int i = ics.bands->edges[band]; i < ics.bands->edges[band + 1];
           ++i) {
        weighted[i] = gain * lines[i];
      }
    }
    for (int lag = 0; lag <= order && lag < count; ++lag) {
      correlation[lag] +=
          Dot(&weighted[first], &weighted[first + lag], count - lag);
    }
  }
  const Fit fit = FitFilter(correlation, order);
  const float needed =
      DbToPower(ics.is_short() ? kTnsShortGainDb : kTnsLongGainDb);
  return fit.prediction_gain > needed ? fit : Fit();
}

void Filter(const Fit& fit, std::span<float> lines) {
  std::array<float, kMaxOrder + kFrameLines> input;
  std::fill_n(input.begin(), kMaxOrder, 0.0F);
  std::ranges::copy(lines, &input[kMaxOrder]);
  std::array<float, kMaxOrder> taps;
  std::reverse_copy(fit.taps.begin() + 1, fit.taps.end(), taps.begin());
  AddFiltered(taps, input.data(), lines);
}

}  // namespace

TnsFilters ShapeNoise(const CoreSetup& setup, const Ics& ics, float precision,
                      std::span<WeightedSpectrum> spectra) {
  TnsFilters filters;
  const int end_band = std::min(ics.bands->tns_count, ics.max_band);
  const float start_line = kTnsStartHz * 2 *
                           static_cast<float>(ics.window_lines()) /
                           static_cast<float>(setup.sample_rate_hz);
  int& first_band = filters.first_band;
  while (first_band < end_band && ics.bands->edges[first_band] < start_line)
    ++first_band;
  if (first_band == end_band) return filters;
  const int first = ics.bands->edges[first_band];
  const int count = ics.bands->edges[end_band] - first;
  for (int group = 0; group < ics.group_count; ++group) {
    float noise_gain = 0;
    for (int window = ics.group_starts[group];
         window < ics.group_starts[group + 1]; ++window) {
      const Fit fit = FitWindow(ics, group, window, first_band, end_band,
                                precision, spectra);
      noise_gain += fit.noise_gain;
      if (fit.filter.order == 0) continue;
      filters.is_active = true;
      filters.windows[window] = fit.filter;
      for (WeightedSpectrum& spectrum : spectra) {
        Filter(fit, std::span(spectrum.lines)
                        .subspan(window * kShortLines + first, count));
      }
    }
    noise_gain /= static_cast<float>(ics.group_starts[group + 1] -
                                     ics.group_starts[group]);
    // Shaped noise lies under the signal's peaks, so not all of its gain
    // counts.
    const float heard_gain = std::pow(noise_gain, kTnsNoiseExponent);
    for (WeightedSpectrum& spectrum : spectra) {
      for (int band = first_band; band < end_band; ++band) {
        spectrum.noise_weights[group][band] *= heard_gain;
        spectrum.envelope_weights[group][band] *= heard_gain;
      }
    }
  }
  return filters;
}

void WriteTns(const TnsFilters& filters, const Ics& ics, BitWriter& bits) {
  const bool is_short = ics.is_short();
  for (const TnsFilters::Filter& filter :
       std::span(filters.windows).first(ics.window_count())) {
    bits.Write(filter.order > 0 ? 1 : 0, is_short ? 1 : 2);  // n_filt
    if (filter.order == 0) continue;
    bits.WriteFlag(true);  // coef_res: kResolutionBits.
    bits.Write(ics.bands->count - filters.first_band, is_short ? 4 : 6);
    bits.Write(filter.order, is_short ? 3 : 4);
    bits.WriteFlag(false);  // direction
    const auto codes = std::span(filter.codes).first(filter.order);
    const bool is_compressed = std::ranges::all_of(
        codes, [](int code) { return code >= -4 && code < 4; });
    bits.WriteFlag(is_compressed);
    for (const int code : codes)
      bits.Write(code, kResolutionBits - (is_compressed ? 1 : 0));
  }
}

}  // namespace loudmill::usac::encoding

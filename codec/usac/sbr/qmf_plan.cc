#include "codec/usac/sbr/qmf_plan.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>

#include "codec/dsp/fft.h"
#include "codec/usac/sbr/qmf_prototype.h"

namespace loudmill::usac {
namespace {

constexpr double kPi = std::numbers::pi;

// The rows of a complex value, and the sign of its imaginary part there.
struct Place {
  size_t re;
  size_t im;
  double sign = 1;
};

Place Row(size_t row) { return {row, row + QmfPlan::kImaginaryRow}; }

// The banks need exp(+2 pi i n k / M), which swapped parts get from the FFT.
Place FftRow(size_t row, double sign = 1) {
  return {row + QmfPlan::kImaginaryRow, row, sign};
}

Place FftRowOfBand(size_t band, size_t bands) {
  return band % 2 == 0 ? FftRow(band / 2) : FftRow(bands - 1 - band / 2, -1);
}

RowMix Rotation(Place from, Place to, double angle, double gain = 1) {
  const auto weight = [gain](double value) {
    return static_cast<float>(gain * value);
  };
  const double cosine = std::cos(angle);
  const double sine = std::sin(angle);
  return {{from.re, from.im},
          {to.re, to.im},
          {{weight(cosine), weight(-sine * from.sign)},
           {weight(sine * to.sign), weight(cosine * from.sign * to.sign)}}};
}

}  // namespace

QmfPlan::QmfPlan(QmfDirection direction, size_t band_count)
    : bands(band_count),
      fft(dsp::Fft::OfSize(bands)),
      window(QmfPrototype(bands)) {
  const bool analysis = direction == QmfDirection::kAnalysis;
  if (analysis) std::reverse(window.begin(), window.end());
  const auto size = static_cast<double>(bands);
  for (size_t n = 0; n < bands; ++n) {
    const double fold = kPi * static_cast<double>(n) / (2 * size);
    const double centre = kPi * (static_cast<double>(n) + 0.5) / 128;
    if (analysis) {
      // The windowed samples are oldest first, and the formula's newest first.
      const Place samples = {2 * bands - 1 - n, bands - 1 - n};
      before_fft.push_back(Rotation(samples, FftRow(n), fold));
      after_fft.push_back(
          Rotation(FftRowOfBand(n, bands), Row(n), -centre, 64 / size));
    } else {
      before_fft.push_back(
          Rotation(Row(n), FftRowOfBand(n, bands), -255 * centre, 1 / size));
      after_fft.push_back(Rotation(FftRow(n), {n, n + bands, -1}, fold));
    }
  }
}

}  // namespace loudmill::usac

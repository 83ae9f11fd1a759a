#include "analysis/dialogue/spectrogram.h"

#include <array>
#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/dialogue/spectrogram.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "audio/quads-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, kSeriesLanes>;
using Vector = hn::Vec<Floats>;
using Tables = Spectrogram::Tables;

// A window's real samples are transformed as half as many complex ones.
constexpr size_t kPoints = Spectrogram::kFrameSamples;
constexpr size_t kFirstBin = 3;

constexpr size_t BinsOf(size_t band) {
  if (band < Spectrogram::kNarrowBands) return 1;
  return band < Spectrogram::kNarrowBands + 16 ? 3 : 8;
}

// Where a transform by four passes of radix 4 leaves a bin.
constexpr size_t PlaceOf(size_t bin) {
  return (bin & 3) << 6 | (bin & 12) << 2 | (bin & 48) >> 2 | (bin & 192) >> 6;
}

// Each lane is another frame, so no butterfly needs a shuffle.
struct Complex {
  Vector re, im;
};
using Points = std::array<Complex, kPoints>;

HWY_INLINE Complex Plus(Complex a, Complex b) {
  return {hn::Add(a.re, b.re), hn::Add(a.im, b.im)};
}

HWY_INLINE Complex Minus(Complex a, Complex b) {
  return {hn::Sub(a.re, b.re), hn::Sub(a.im, b.im)};
}

// By `steps` of a turn over a whole window, clockwise.
HWY_INLINE Complex Turned(Complex a, const Tables& tables, size_t steps) {
  const Vector cosine = hn::Set(Floats(), tables.cosines[steps]);
  const Vector sine = hn::Set(Floats(), tables.sines[steps]);
  return {hn::NegMulAdd(a.im, sine, hn::Mul(a.re, cosine)),
          hn::MulAdd(a.re, sine, hn::Mul(a.im, cosine))};
}

template <size_t kQuarter>
HWY_INLINE void Pass(const Tables& tables, Points& points) {
  for (size_t start = 0; start < kPoints; start += 4 * kQuarter) {
    for (size_t i = 0; i < kQuarter; ++i) {
      Complex* const x = &points[start + i];
      const Complex even_sum = Plus(x[0], x[2 * kQuarter]);
      const Complex even_difference = Minus(x[0], x[2 * kQuarter]);
      const Complex odd_sum = Plus(x[kQuarter], x[3 * kQuarter]);
      const Complex odd = Minus(x[kQuarter], x[3 * kQuarter]);
      const auto turned = [&](Complex value, size_t times) HWY_ATTR {
        if (kQuarter == 1) return value;
        return Turned(value, tables, times * i * (kPoints / 2 / kQuarter));
      };
      x[0] = Plus(even_sum, odd_sum);
      x[kQuarter] = turned({hn::Add(even_difference.re, odd.im),
                            hn::Sub(even_difference.im, odd.re)},
                           1);
      x[2 * kQuarter] = turned(Minus(even_sum, odd_sum), 2);
      x[3 * kQuarter] = turned({hn::Sub(even_difference.re, odd.im),
                                hn::Add(even_difference.im, odd.re)},
                               3);
    }
  }
}

// Joins the transforms of the even and the odd samples.
HWY_INLINE Vector AddPower(const Tables& tables, const Points& points,
                           size_t bin, Vector sum) {
  const Complex& a = points[PlaceOf(bin)];
  const Complex& b = points[PlaceOf(kPoints - bin)];
  const Complex value =
      Plus({hn::Add(a.re, b.re), hn::Sub(a.im, b.im)},
           Turned({hn::Add(a.im, b.im), hn::Sub(b.re, a.re)}, tables, bin));
  return hn::MulAdd(value.re, value.re, hn::MulAdd(value.im, value.im, sum));
}

// Each of `columns` halves of windows becomes a column.
void TransposeKernel(const float* samples, size_t columns, Series& halves) {
  const hn::FixedTag<float, 4> d;
  const size_t stride = halves.stride();
  size_t column = 0;
  for (; column + 4 <= columns; column += 4) {
    float* to = halves.row(0) + column;
    for (size_t i = 0; i < kPoints; i += 4, to += 4 * stride) {
      const auto rows = TransposeQuads(d, [&](size_t k) HWY_ATTR {
        return hn::LoadU(d, samples + (column + k) * kPoints + i);
      });
      for (size_t k = 0; k < rows.size(); ++k)
        hn::StoreU(rows[k], d, to + k * stride);
    }
  }
  for (; column < columns; ++column) {
    for (size_t i = 0; i < kPoints; ++i)
      halves.row(0)[i * stride + column] = samples[column * kPoints + i];
  }
}

void PowersKernel(const Tables& tables, const Series& halves, Series& powers) {
  const Floats d;
  const size_t stride = halves.stride();
  Points points;
  for (size_t frame = 0; frame < powers.length(); frame += hn::Lanes(d)) {
    for (size_t half = 0; half < 2; ++half) {
      const float* samples = halves.row(0) + frame + half;
      const float* taper = &tables.taper[half * kPoints];
      for (size_t i = 0; i < kPoints; i += 2, samples += 2 * stride) {
        points[(half * kPoints + i) / 2] = {
            hn::Mul(hn::LoadU(d, samples), hn::Set(d, taper[i])),
            hn::Mul(hn::LoadU(d, samples + stride), hn::Set(d, taper[i + 1]))};
      }
    }
    Pass<64>(tables, points);
    Pass<16>(tables, points);
    Pass<4>(tables, points);
    Pass<1>(tables, points);
    for (size_t band = 0, bin = kFirstBin; band < Spectrogram::kBands; ++band) {
      Vector power = hn::Zero(d);
      for (const size_t end = bin + BinsOf(band); bin < end; ++bin) {
        power = AddPower(tables, points, bin, power);
      }
      hn::StoreU(power, d, powers.row(band) + frame);
    }
  }
}

}  // namespace
}  // namespace loudmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill {

HWY_EXPORT(TransposeKernel);
HWY_EXPORT(PowersKernel);

Spectrogram::Tables::Tables() {
  for (size_t i = 0; i < 2 * kFrameSamples; ++i) {
    const double angle =
        std::numbers::pi * static_cast<double>(i) / kFrameSamples;
    cosines[i] = static_cast<float>(std::cos(angle));
    sines[i] = static_cast<float>(-std::sin(angle));
    // Also halves the sums by which the two real transforms are parted.
    taper[i] = static_cast<float>(
        std::pow(std::sin((angle + std::numbers::pi / (2 * kFrameSamples)) / 2),
                 2) /
        kFrameSamples);
  }
}

const Series& Spectrogram::Analyse(std::span<const float> samples) {
  static const Tables& tables = *new Tables;
  HWY_DYNAMIC_DISPATCH(TransposeKernel)
  (samples.data(), powers_.length() + 1, halves_);
  HWY_DYNAMIC_DISPATCH(PowersKernel)(tables, halves_, powers_);
  return powers_;
}

}  // namespace loudmill
#endif  // HWY_ONCE

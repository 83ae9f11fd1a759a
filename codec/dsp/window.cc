#include "codec/dsp/window.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

#include "codec/dsp/shared_table.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/dsp/window.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::dsp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

// Two samples at equal distances from the boundary are a rotation of the two
// folded values there. Every pointer stands at the boundary. Returns the
// distance reached in whole vectors.
template <typename D>
size_t RotateOutwards(D d, const float* tail, const float* head,
                      const float* slope, size_t distance, size_t end,
                      float* out) {
  const size_t lanes = hn::Lanes(d);
  for (; distance + lanes <= end; distance += lanes) {
    const size_t behind = distance + lanes;
    const auto earlier = hn::Reverse(d, hn::LoadU(d, tail - behind));
    const auto later = hn::LoadU(d, head + distance);
    const auto low = hn::Reverse(d, hn::LoadU(d, slope - behind));
    const auto high = hn::LoadU(d, slope + distance);
    const auto before = hn::NegMulAdd(later, low, hn::Mul(earlier, high));
    const auto after = hn::MulAdd(later, high, hn::Mul(earlier, low));
    hn::StoreU(hn::Reverse(d, before), d, out - behind);
    hn::StoreU(after, d, out + distance);
  }
  return distance;
}

}  // namespace

void OverlapKernel(const float* tail, const float* head, const float* slope,
                   size_t reach, float* out) {
  const size_t done = RotateOutwards(hn::ScalableTag<float>(), tail, head,
                                     slope, 0, reach, out);
  RotateOutwards(hn::CappedTag<float, 1>(), tail, head, slope, done, reach,
                 out);
}

}  // namespace loudmill::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::dsp {

HWY_EXPORT(OverlapKernel);

namespace {

// The modified Bessel function I0(x), from its power series.
double BesselI0(double x) {
  const double quarter_square = x * x / 4;
  double sum = 1;
  double term = 1;
  for (int k = 1; term > sum * 1e-12; ++k) {
    term *= quarter_square / (k * k);
    sum += term;
  }
  return sum;
}

struct SineTable {
  explicit SineTable(size_t length) : slope(length) {
    const double step = std::numbers::pi / 2 / static_cast<double>(length);
    for (size_t n = 0; n < length; ++n) {
      slope[n] =
          static_cast<float>(std::sin(step * (static_cast<double>(n) + 0.5)));
    }
  }

  std::vector<float> slope;
};

// The square root of the running sum of a Kaiser window.
struct KbdTable {
  KbdTable(size_t length, int alpha) : slope(length) {
    std::vector<double> kaiser(length + 1);
    for (size_t n = 0; n <= length / 2; ++n) {
      const double offset =
          2 * static_cast<double>(n) / static_cast<double>(length) - 1;
      kaiser[n] = kaiser[length - n] =
          BesselI0(std::numbers::pi * alpha * std::sqrt(1 - offset * offset));
    }
    double total = 0;
    for (const double value : kaiser) total += value;
    double sum = 0;
    for (size_t n = 0; n < length; ++n) {
      sum += kaiser[n];
      slope[n] = static_cast<float>(std::sqrt(sum / total));
    }
  }

  std::vector<float> slope;
};

}  // namespace

std::span<const float> SineSlope(size_t length) {
  return SharedTable<SineTable>(length).slope;
}

std::span<const float> KbdSlope(size_t length, int alpha) {
  return SharedTable<KbdTable>(length, alpha).slope;
}

void OverlapAdd(std::span<const float> tail, std::span<const float> head,
                std::span<const float> slope, std::span<float> out) {
  const size_t reach = slope.size() / 2;
  assert(reach <= tail.size() && reach <= head.size());
  assert(out.size() >= tail.size() + head.size());
  float* const boundary = out.data() + tail.size();
  std::copy_n(tail.data(), tail.size() - reach, out.data());
  const auto kernel = HWY_DYNAMIC_DISPATCH(OverlapKernel);
  kernel(tail.data() + tail.size(), head.data(), slope.data() + reach, reach,
         boundary);
  std::copy_n(head.data() + reach, head.size() - reach, boundary + reach);
}

}  // namespace loudmill::dsp
#endif  // HWY_ONCE

#include "codec/usac/lpd/vector_math.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/usac/lpd/vector_math.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
// clang-format off
#include "hwy/highway.h"
#include "hwy/contrib/math/math-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace loudmill::usac::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, kVectorPadding>;
constexpr size_t kLanes = hn::MaxLanes(Tag());

// Several vectors of output at once, so that their sums do not wait for each
// other.
template <size_t kVectors>
HWY_INLINE void WeightedSum(std::span<const float> weights, const float* in,
                            size_t stride, float* out) {
  const Tag d;
  hn::Vec<Tag> sums[kVectors];
  for (auto& sum : sums) sum = hn::Zero(d);
  for (const float weight : weights) {
#pragma GCC unroll 4
    for (size_t v = 0; v < kVectors; ++v) {
      sums[v] = hn::MulAdd(hn::Set(d, weight), hn::LoadU(d, in + v * kLanes),
                           sums[v]);
    }
    in += stride;
  }
  for (size_t v = 0; v < kVectors; ++v)
    hn::StoreU(sums[v], d, out + v * kLanes);
}

}  // namespace

void WeightedSumKernel(std::span<const float> weights, const float* in,
                       size_t stride, size_t count, float* out) {
  size_t n = 0;
  for (; n + 3 * kLanes < count; n += 4 * kLanes) {
    WeightedSum<4>(weights, in + n, stride, out + n);
  }
  if (n + kLanes < count) {
    WeightedSum<2>(weights, in + n, stride, out + n);
    n += 2 * kLanes;
  }
  if (n < count) WeightedSum<1>(weights, in + n, stride, out + n);
}

void MixKernel(float a_gain, const float* a, float b_gain, const float* b,
               size_t count, float* out) {
  const Tag d;
  for (size_t n = 0; n < count; n += kLanes) {
    hn::StoreU(hn::MulAdd(hn::Set(d, a_gain), hn::LoadU(d, a + n),
                          hn::Mul(hn::Set(d, b_gain), hn::LoadU(d, b + n))),
               d, out + n);
  }
}

Products CorrelateKernel(const float* a, const float* b, size_t count) {
  const Tag d;
  auto aa = hn::Zero(d);
  auto ab = hn::Zero(d);
  auto bb = hn::Zero(d);
  size_t n = 0;
  for (; n + kLanes <= count; n += kLanes) {
    const auto x = hn::LoadU(d, a + n);
    const auto y = hn::LoadU(d, b + n);
    aa = hn::MulAdd(x, x, aa);
    ab = hn::MulAdd(x, y, ab);
    bb = hn::MulAdd(y, y, bb);
  }
  Products sums = {hn::GetLane(hn::SumOfLanes(d, aa)),
                   hn::GetLane(hn::SumOfLanes(d, ab)),
                   hn::GetLane(hn::SumOfLanes(d, bb))};
  for (; n < count; ++n) {
    sums = {sums.aa + a[n] * a[n], sums.ab + a[n] * b[n],
            sums.bb + b[n] * b[n]};
  }
  return sums;
}

void CosineKernel(const float* in, size_t count, double scale, float* out) {
  const hn::CappedTag<double, kVectorPadding> d;
  const hn::Rebind<float, decltype(d)> narrow;
  for (size_t n = 0; n < count; n += hn::Lanes(d)) {
    const auto angles =
        hn::Mul(hn::PromoteTo(d, hn::LoadU(narrow, in + n)), hn::Set(d, scale));
    hn::StoreU(hn::DemoteTo(narrow, hn::Cos(d, angles)), narrow, out + n);
  }
}

}  // namespace loudmill::usac::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::usac {

HWY_EXPORT(WeightedSumKernel);
HWY_EXPORT(MixKernel);
HWY_EXPORT(CorrelateKernel);
HWY_EXPORT(CosineKernel);

void Fir(std::span<const float> taps, const float* in, size_t count,
         float* out) {
  HWY_DYNAMIC_DISPATCH(WeightedSumKernel)(taps, in, 1, count, out);
}

void Mix(float a_gain, const float* a, float b_gain, const float* b,
         size_t count, float* out) {
  HWY_DYNAMIC_DISPATCH(MixKernel)(a_gain, a, b_gain, b, count, out);
}

Products Correlate(const float* a, const float* b, size_t count) {
  return HWY_DYNAMIC_DISPATCH(CorrelateKernel)(a, b, count);
}

void Cosines(std::span<const float> in, double scale, std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(CosineKernel)(in.data(), in.size(), scale, out.data());
}

void WeighRows(std::span<const float> weights, const float* rows, size_t count,
               float* out) {
  HWY_DYNAMIC_DISPATCH(WeightedSumKernel)(weights, rows, count, count, out);
}

}  // namespace loudmill::usac
#endif

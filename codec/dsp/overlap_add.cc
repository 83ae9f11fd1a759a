#include "codec/dsp/overlap_add.h"

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/dsp/overlap_add.cc"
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

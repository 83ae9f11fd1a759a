#include "analysis/peak/sample_peak.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/peak/sample_peak.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Magnitudes are compared as integers, which puts NaN above infinity, where a
// float maximum would drop it.
template <bool kCopies>
HWY_INLINE float Scan(std::span<const float> samples, float* copy) {
  const hn::ScalableTag<float> d;
  const hn::RebindToSigned<decltype(d)> bits;
  const size_t lanes = hn::Lanes(d);
  const auto magnitudes = [&](size_t at) HWY_ATTR {
    const auto x = hn::LoadU(d, samples.data() + at);
    if constexpr (kCopies) hn::StoreU(x, d, copy + at);
    return hn::BitCast(bits, hn::Abs(x));
  };
  auto peaks = hn::Zero(bits);
  size_t i = 0;
  for (; i + 2 * lanes <= samples.size(); i += 2 * lanes) {
    const auto first = magnitudes(i);
    peaks = hn::Max(peaks, hn::Max(first, magnitudes(i + lanes)));
  }
  int32_t peak = hn::GetLane(hn::MaxOfLanes(bits, peaks));
  for (; i < samples.size(); ++i) {
    if constexpr (kCopies) copy[i] = samples[i];
    peak = std::max(peak, std::bit_cast<int32_t>(samples[i]) & INT32_MAX);
  }
  return std::bit_cast<float>(peak);
}

float PeakKernel(std::span<const float> samples) {
  return Scan<false>(samples, nullptr);
}

float CopyKernel(std::span<const float> samples, float* copy) {
  return Scan<true>(samples, copy);
}

}  // namespace
}  // namespace loudmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill {

HWY_EXPORT(PeakKernel);
HWY_EXPORT(CopyKernel);

float SamplePeak(std::span<const float> samples) {
  return HWY_DYNAMIC_DISPATCH(PeakKernel)(samples);
}

float CopyWithSamplePeak(std::span<const float> samples, float* copy) {
  return HWY_DYNAMIC_DISPATCH(CopyKernel)(samples, copy);
}

}  // namespace loudmill
#endif  // HWY_ONCE

#include "codec/spectral/output_level.h"

#include <bit>
#include <cstddef>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/spectral/output_level.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::spectral::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

bool ScaleKernel(const float* in, size_t count, float gain, float* out) {
  const hn::CappedTag<float, 16> d;
  const hn::RebindToSigned<decltype(d)> di;
  // As integers, magnitudes keep their order and NaN is above them all.
  auto peaks = hn::Zero(di);
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto samples = hn::Mul(hn::LoadU(d, in + i), hn::Set(d, gain));
    hn::StoreU(samples, d, out + i);
    peaks = hn::Max(peaks, hn::BitCast(di, hn::Abs(samples)));
  }
  const auto limit = hn::Set(di, std::bit_cast<int32_t>(kMaxPlausibleSample));
  return hn::AllFalse(di, hn::Gt(peaks, limit));
}

}  // namespace loudmill::spectral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::spectral {

HWY_EXPORT(ScaleKernel);

bool ScaleToOutput(std::span<const float> in, float gain,
                   std::span<float> out) {
  return HWY_DYNAMIC_DISPATCH(ScaleKernel)(in.data(), in.size(), gain,
                                           out.data());
}

}  // namespace loudmill::spectral
#endif

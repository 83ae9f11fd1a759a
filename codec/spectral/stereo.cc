#include "codec/spectral/stereo.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/spectral/stereo.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::spectral::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void MidSideKernel(const Ics& ics, const BandMask& mask, float* left,
                   float* right) {
  const hn::CappedTag<float, 4> d;  // Divides every band.
  for (int group = 0, window = 0; window < ics.window_count(); ++window) {
    if (window == ics.group_starts[group + 1]) ++group;
    for (uint64_t bands = mask[group]; bands != 0;) {
      const auto [start, end] = TakeRun(*ics.bands, bands);
      for (size_t i = start; i < end; i += hn::Lanes(d)) {
        const auto mid = hn::LoadU(d, left + i);
        const auto side = hn::LoadU(d, right + i);
        hn::StoreU(hn::Add(mid, side), d, left + i);
        hn::StoreU(hn::Sub(mid, side), d, right + i);
      }
    }
    left += ics.window_lines();
    right += ics.window_lines();
  }
}

}  // namespace loudmill::spectral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::spectral {

HWY_EXPORT(MidSideKernel);

void ApplyMidSide(const Ics& ics, const BandMask& mask, std::span<float> left,
                  std::span<float> right) {
  HWY_DYNAMIC_DISPATCH(MidSideKernel)(ics, mask, left.data(), right.data());
}

}  // namespace loudmill::spectral
#endif

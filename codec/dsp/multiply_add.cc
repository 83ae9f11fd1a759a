#include "codec/dsp/multiply_add.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/dsp/multiply_add.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::dsp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Calls step(d, i) for whole vectors, then for single lanes.
template <typename Step>
HWY_INLINE void Sweep(size_t count, const Step& step) {
  const hn::ScalableTag<float> d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) step(d, i);
  for (; i < count; ++i) step(hn::CappedTag<float, 1>(), i);
}

void AddScaledKernel(const float* in, float gain, float* sum, size_t count) {
  Sweep(count, [&](auto d, size_t i) HWY_ATTR {
    hn::StoreU(hn::MulAdd(hn::LoadU(d, in + i), hn::Set(d, gain),
                          hn::LoadU(d, sum + i)),
               d, sum + i);
  });
}

void AddProductKernel(const float* in, const float* gains, float* sum,
                      size_t count) {
  Sweep(count, [&](auto d, size_t i) HWY_ATTR {
    hn::StoreU(hn::MulAdd(hn::LoadU(d, in + i), hn::LoadU(d, gains + i),
                          hn::LoadU(d, sum + i)),
               d, sum + i);
  });
}

}  // namespace loudmill::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::dsp {

HWY_EXPORT(AddScaledKernel);
HWY_EXPORT(AddProductKernel);

void AddScaled(std::span<const float> in, float gain, std::span<float> sum) {
  HWY_DYNAMIC_DISPATCH(AddScaledKernel)
  (in.data(), gain, sum.data(), sum.size());
}

void AddProduct(std::span<const float> in, std::span<const float> gains,
                std::span<float> sum) {
  HWY_DYNAMIC_DISPATCH(AddProductKernel)
  (in.data(), gains.data(), sum.data(), sum.size());
}

}  // namespace loudmill::dsp
#endif

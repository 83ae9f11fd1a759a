#include "codec/usac/mps/slot_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/usac/mps/slot_kernels.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/usac/mps/hybrid_vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::usac::mps::HWY_NAMESPACE {
namespace {

HWY_INLINE Floats EnergyOfSum(const HybridSlot& slot, const HybridSlot* other,
                              int band) {
  const Complexes x = LoadHybrid(slot, band);
  return Norm(other != nullptr ? Sum(x, LoadHybrid(*other, band)) : x);
}

}  // namespace

void EnergiesKernel(const HybridSlot& slot, const HybridSlot* other,
                    HybridValues& out) {
  for (int band = 0; band < kHybridBands; band += kLanes) {
    StoreAt(EnergyOfSum(slot, other, band), &out[band]);
  }
}

float WeightedKernel(const HybridSlot& slot, const HybridSlot* other,
                     const HybridValues& weights) {
  Floats sum = Splat(0);
  for (int band = 0; band < kHybridBands; band += kLanes) {
    sum =
        hn::MulAdd(EnergyOfSum(slot, other, band), LoadAt(&weights[band]), sum);
  }
  return hn::GetLane(hn::SumOfLanes(FloatTag(), sum));
}

void ScaleKernel(const BandScaling& scaling, float gain, HybridSlot& slot) {
  for (int band = 0; band < kHybridBands; band += kLanes) {
    const Floats factor = hn::MulAdd(LoadAt(&scaling.varying[band]),
                                     Splat(gain), LoadAt(&scaling.fixed[band]));
    StoreHybrid(Scaled(LoadHybrid(slot, band), factor), slot, band);
  }
}

void AddKernel(const HybridSlot& slot, HybridSlot& sum) {
  for (int band = 0; band < kHybridBands; band += kLanes) {
    StoreHybrid(Sum(LoadHybrid(sum, band), LoadHybrid(slot, band)), sum, band);
  }
}

}  // namespace loudmill::usac::mps::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::usac::mps {

HWY_EXPORT(EnergiesKernel);
HWY_EXPORT(WeightedKernel);
HWY_EXPORT(ScaleKernel);
HWY_EXPORT(AddKernel);

void BandEnergies(const HybridSlot& slot, const HybridSlot* other,
                  HybridValues& out) {
  HWY_DYNAMIC_DISPATCH(EnergiesKernel)(slot, other, out);
}

float WeightedEnergy(const HybridSlot& slot, const HybridSlot* other,
                     const HybridValues& weights) {
  return HWY_DYNAMIC_DISPATCH(WeightedKernel)(slot, other, weights);
}

void ScaleBands(const BandScaling& scaling, float gain, HybridSlot& slot) {
  HWY_DYNAMIC_DISPATCH(ScaleKernel)(scaling, gain, slot);
}

void AddSlot(const HybridSlot& slot, HybridSlot& sum) {
  HWY_DYNAMIC_DISPATCH(AddKernel)(slot, sum);
}

}  // namespace loudmill::usac::mps
#endif  // HWY_ONCE

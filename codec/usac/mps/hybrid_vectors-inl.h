// Vectors across the bands of a hybrid slot. The guard lets this file in once
// for each target.

#if defined(CODEC_USAC_MPS_HYBRID_VECTORS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef CODEC_USAC_MPS_HYBRID_VECTORS_INL_H_
#undef CODEC_USAC_MPS_HYBRID_VECTORS_INL_H_
#else
#define CODEC_USAC_MPS_HYBRID_VECTORS_INL_H_
#endif

#include "codec/sbr/band_vectors-inl.h"
#include "codec/usac/mps/bands.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::usac::mps::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using sbr::HWY_NAMESPACE::Complexes;
using sbr::HWY_NAMESPACE::ComplexZeros;
using sbr::HWY_NAMESPACE::Floats;
using sbr::HWY_NAMESPACE::FloatTag;
using sbr::HWY_NAMESPACE::kLanes;
using sbr::HWY_NAMESPACE::Mask;
using sbr::HWY_NAMESPACE::ProductSum;
using sbr::HWY_NAMESPACE::Select;
using sbr::HWY_NAMESPACE::Splat;
using sbr::HWY_NAMESPACE::VectorStart;
using sbr::HWY_NAMESPACE::Within;

HWY_INLINE Floats LoadAt(const float* from) {
  return hn::LoadU(FloatTag(), from);
}

HWY_INLINE void StoreAt(Floats vector, float* to) {
  hn::StoreU(vector, FloatTag(), to);
}

HWY_INLINE Complexes LoadHybrid(const HybridSlot& slot, int band) {
  return {LoadAt(&slot.re[band]), LoadAt(&slot.im[band])};
}

HWY_INLINE void StoreHybrid(const Complexes& vector, HybridSlot& slot,
                            int band) {
  StoreAt(vector.re, &slot.re[band]);
  StoreAt(vector.im, &slot.im[band]);
}

// A decaying state is dropped well before it turns denormal, which is slow.
HWY_INLINE Floats DropIfFaint(Floats state) {
  return hn::IfThenZeroElse(hn::Lt(hn::Abs(state), Splat(1e-12F)), state);
}

}  // namespace loudmill::usac::mps::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // CODEC_USAC_MPS_HYBRID_VECTORS_INL_H_

// Vectors across the bands of a QMF slot, or along a row in time. The guard
// lets this file in once for each target.

#if defined(CODEC_SBR_BAND_VECTORS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef CODEC_SBR_BAND_VECTORS_INL_H_
#undef CODEC_SBR_BAND_VECTORS_INL_H_
#else
#define CODEC_SBR_BAND_VECTORS_INL_H_
#endif

#include "codec/dsp/vectors-inl.h"
#include "codec/sbr/qmf.h"
#include "codec/sbr/time_row.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::sbr::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using dsp::HWY_NAMESPACE::Floats;
using dsp::HWY_NAMESPACE::FloatTag;
using Complexes = dsp::HWY_NAMESPACE::Complex<Floats>;
using Mask = hn::Mask<FloatTag>;
inline constexpr int kLanes = dsp::HWY_NAMESPACE::kLanes;

// The first band of the vector that holds `band`.
constexpr int VectorStart(int band) { return band / kLanes * kLanes; }

HWY_INLINE Floats Splat(float value) { return hn::Set(FloatTag(), value); }

HWY_INLINE Complexes ComplexZeros() { return {Splat(0), Splat(0)}; }

HWY_INLINE Floats LoadBands(const BandValues& values, int band) {
  return hn::LoadU(FloatTag(), values.data() + band);
}

HWY_INLINE Complexes LoadBands(const QmfSlot& slot, int band) {
  return {LoadBands(slot.re, band), LoadBands(slot.im, band)};
}

HWY_INLINE void StoreBands(Floats vector, BandValues& values, int band) {
  hn::StoreU(vector, FloatTag(), values.data() + band);
}

HWY_INLINE void StoreBands(const Complexes& vector, QmfSlot& slot, int band) {
  StoreBands(vector.re, slot.re, band);
  StoreBands(vector.im, slot.im, band);
}

HWY_INLINE Floats LoadSteps(const TimeRow& row, int step) {
  return hn::LoadU(FloatTag(), &row.values[step]);
}

HWY_INLINE Complexes LoadSteps(const ComplexRow& row, int step) {
  return {LoadSteps(row.re, step), LoadSteps(row.im, step)};
}

HWY_INLINE void StoreSteps(Floats vector, TimeRow& row, int step) {
  hn::StoreU(vector, FloatTag(), &row.values[step]);
}

HWY_INLINE void StoreSteps(const Complexes& vector, ComplexRow& row, int step) {
  StoreSteps(vector.re, row.re, step);
  StoreSteps(vector.im, row.im, step);
}

// The lanes of the vector at `band` that lie in [first, end).
HWY_INLINE Mask Within(int band, int first, int end) {
  const Floats bands = hn::Iota(FloatTag(), static_cast<float>(band));
  return hn::And(hn::Ge(bands, Splat(static_cast<float>(first))),
                 hn::Lt(bands, Splat(static_cast<float>(end))));
}

HWY_INLINE Complexes Select(Mask mask, const Complexes& yes,
                            const Complexes& no) {
  return {hn::IfThenElse(mask, yes.re, no.re),
          hn::IfThenElse(mask, yes.im, no.im)};
}

// a * conj(b).
HWY_INLINE Complexes ConjugateProduct(const Complexes& a, const Complexes& b) {
  return {hn::MulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
          hn::NegMulAdd(a.re, b.im, hn::Mul(a.im, b.re))};
}

// sum + a * b.
HWY_INLINE Complexes ProductSum(const Complexes& a, const Complexes& b,
                                const Complexes& sum) {
  return {hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
          hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im))};
}

}  // namespace loudmill::sbr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // CODEC_SBR_BAND_VECTORS_INL_H_

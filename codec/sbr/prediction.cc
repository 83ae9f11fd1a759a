#include "codec/sbr/prediction.h"

#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/sbr/prediction.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/sbr/band_vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::sbr::HWY_NAMESPACE {
namespace {

// phi(i, j) is the sum of x[n - i] conj(x[n - j]).
struct Covariances {
  Complexes phi01;
  Complexes phi02;
  Complexes phi12;
  Floats phi11;
  Floats phi22;
};

// Sums of the same lag differ in one term at either end.
HWY_INLINE Covariances Covary(std::span<const QmfSlot> slots, int band) {
  const Complexes oldest = LoadBands(slots.data()[-2], band);
  const Complexes second = LoadBands(slots.data()[-1], band);
  Complexes two_back = oldest;
  Complexes one_back = second;
  Floats energy = Splat(0);
  Complexes lag1 = ComplexZeros();
  Complexes lag2 = ComplexZeros();
  for (const QmfSlot& slot : slots.first(slots.size() - 1)) {
    const Complexes x = LoadBands(slot, band);
    energy = hn::Add(energy, Norm(one_back));
    lag1 = Sum(lag1, ConjugateProduct(x, one_back));
    lag2 = Sum(lag2, ConjugateProduct(x, two_back));
    two_back = one_back;
    one_back = x;
  }
  const Complexes last = LoadBands(slots.back(), band);
  return {.phi01 = Sum(lag1, ConjugateProduct(last, one_back)),
          .phi02 = Sum(lag2, ConjugateProduct(last, two_back)),
          .phi12 = Sum(lag1, ConjugateProduct(second, oldest)),
          .phi11 = hn::Add(energy, Norm(one_back)),
          .phi22 = hn::Add(energy, Norm(oldest))};
}

HWY_INLINE Floats InverseOrZero(Floats value) {
  return hn::IfThenZeroElse(hn::Eq(value, Splat(0)), hn::Div(Splat(1), value));
}

}  // namespace

void FitKernel(std::span<const QmfSlot> slots, BandRange range,
               BandFilters& filters) {
  constexpr float kRelaxation = 1 / (1 + 1e-6F);
  for (int band = VectorStart(range.first); band < range.end; band += kLanes) {
    const Covariances c = Covary(slots, band);
    const Floats determinant = hn::NegMulAdd(Splat(kRelaxation), Norm(c.phi12),
                                             hn::Mul(c.phi11, c.phi22));
    const Complexes alpha1 =
        Scaled(Difference(Product(c.phi01, c.phi12), Scaled(c.phi02, c.phi11)),
               InverseOrZero(determinant));
    const Complexes alpha0 =
        Scaled(Sum(c.phi01, ConjugateProduct(alpha1, c.phi12)),
               hn::Neg(InverseOrZero(c.phi11)));
    const Mask tame = hn::And(hn::Lt(Norm(alpha0), Splat(16)),
                              hn::Lt(Norm(alpha1), Splat(16)));
    StoreBands(Splat(1), filters.gain, band);
    StoreBands(Select(tame, alpha0, ComplexZeros()), filters.one_back, band);
    StoreBands(Select(tame, alpha1, ComplexZeros()), filters.two_back, band);
  }
}

void FilterKernel(const QmfSlot* source, const Patch& patch,
                  const BandFilters& filters, std::span<QmfSlot> out) {
  const auto [first, end] = patch.target;
  for (int band = VectorStart(first); band < end; band += kLanes) {
    const Mask inside = Within(band, first, end);
    const int from = band - patch.distance;
    const Floats gain = LoadBands(filters.gain, band);
    const Complexes first_tap = LoadBands(filters.one_back, band);
    const Complexes second_tap = LoadBands(filters.two_back, band);
    Complexes two_back = LoadBands(source[-2], from);
    Complexes one_back = LoadBands(source[-1], from);
    const QmfSlot* next = source;
    for (QmfSlot& slot : out) {
      const Complexes x = LoadBands(*next++, from);
      const Complexes y =
          ProductSum(second_tap, two_back,
                     ProductSum(first_tap, one_back, Scaled(x, gain)));
      StoreBands(Select(inside, y, LoadBands(slot, band)), slot, band);
      two_back = one_back;
      one_back = x;
    }
  }
}

}  // namespace loudmill::sbr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::sbr {

HWY_EXPORT(FitKernel);
HWY_EXPORT(FilterKernel);

void FitWhiteningFilters(std::span<const QmfSlot> slots, BandRange range,
                         BandFilters& filters) {
  HWY_DYNAMIC_DISPATCH(FitKernel)(slots, range, filters);
}

void FilterPatch(const QmfSlot* source, const Patch& patch,
                 const BandFilters& filters, std::span<QmfSlot> out) {
  HWY_DYNAMIC_DISPATCH(FilterKernel)(source, patch, filters, out);
}

}  // namespace loudmill::sbr
#endif  // HWY_ONCE

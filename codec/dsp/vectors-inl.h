// Complex arithmetic and transposition for Highway kernels. The guard lets this
// file in once for each target.

#if defined(CODEC_DSP_VECTORS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef CODEC_DSP_VECTORS_INL_H_
#undef CODEC_DSP_VECTORS_INL_H_
#else
#define CODEC_DSP_VECTORS_INL_H_
#endif

#include <cstddef>

#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::dsp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// The widest vector of floats, up to the 16 lanes that buffers are padded for.
using FloatTag = hn::CappedTag<float, 16>;
using Floats = hn::Vec<FloatTag>;
inline constexpr size_t kLanes = hn::MaxLanes(FloatTag());

// One complex number in each lane.
template <typename V>
struct Complex {
  V re;
  V im;
};

template <typename D>
HWY_INLINE Complex<hn::Vec<D>> LoadComplex(D d, const float* re,
                                           const float* im) {
  return {hn::LoadU(d, re), hn::LoadU(d, im)};
}

template <typename D>
HWY_INLINE void StoreComplex(const Complex<hn::Vec<D>>& value, D d, float* re,
                             float* im) {
  hn::StoreU(value.re, d, re);
  hn::StoreU(value.im, d, im);
}

template <typename D>
HWY_INLINE Complex<hn::Vec<D>> SetComplex(D d, float re, float im) {
  return {hn::Set(d, re), hn::Set(d, im)};
}

template <typename V>
HWY_INLINE Complex<V> Sum(const Complex<V>& a, const Complex<V>& b) {
  return {hn::Add(a.re, b.re), hn::Add(a.im, b.im)};
}

template <typename V>
HWY_INLINE Complex<V> Difference(const Complex<V>& a, const Complex<V>& b) {
  return {hn::Sub(a.re, b.re), hn::Sub(a.im, b.im)};
}

template <typename V>
HWY_INLINE Complex<V> Product(const Complex<V>& a, const Complex<V>& b) {
  return {hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
          hn::MulAdd(a.im, b.re, hn::Mul(a.re, b.im))};
}

template <typename V>
HWY_INLINE Complex<V> Scaled(const Complex<V>& a, V factor) {
  return {hn::Mul(a.re, factor), hn::Mul(a.im, factor)};
}

// The squared magnitude.
template <typename V>
HWY_INLINE V Norm(const Complex<V>& a) {
  return hn::MulAdd(a.re, a.re, hn::Mul(a.im, a.im));
}

// The even and the odd elements of the two vectors at `from`.
template <typename D>
HWY_INLINE void LoadEvenAndOdd(D d, const float* from, hn::Vec<D>& even,
                               hn::Vec<D>& odd) {
#if HWY_TARGET == HWY_SCALAR
  hn::LoadInterleaved2(d, from, even, odd);
#else
  // Two shuffles, where LoadInterleaved2() takes four.
  const auto lower = hn::LoadU(d, from);
  const auto upper = hn::LoadU(d, from + hn::Lanes(d));
  even = hn::ConcatEven(d, upper, lower);
  odd = hn::ConcatOdd(d, upper, lower);
#endif
}

// Transposes the square of as many `rows` as there are lanes.
template <typename D>
HWY_INLINE void Transpose([[maybe_unused]] D d,
                          [[maybe_unused]] hn::Vec<D>* rows) {
#if HWY_TARGET != HWY_SCALAR
  constexpr size_t kSide = hn::MaxLanes(D());
  constexpr size_t kHalf = kSide / 2;
  hn::Vec<D> next[kSide];
  if constexpr (kSide == 8) {
    // Shuffles that cross 128 bits are slow here, so use one round of them.
#pragma GCC unroll 2
    for (size_t i = 0; i < kSide; i += 4) {
      const auto low02 = hn::InterleaveLower(d, rows[i], rows[i + 2]);
      const auto low13 = hn::InterleaveLower(d, rows[i + 1], rows[i + 3]);
      const auto high02 = hn::InterleaveUpper(d, rows[i], rows[i + 2]);
      const auto high13 = hn::InterleaveUpper(d, rows[i + 1], rows[i + 3]);
      next[i] = hn::InterleaveLower(d, low02, low13);
      next[i + 1] = hn::InterleaveUpper(d, low02, low13);
      next[i + 2] = hn::InterleaveLower(d, high02, high13);
      next[i + 3] = hn::InterleaveUpper(d, high02, high13);
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < kHalf; ++i) {
      rows[i] = hn::ConcatLowerLower(d, next[i + kHalf], next[i]);
      rows[i + kHalf] = hn::ConcatUpperUpper(d, next[i + kHalf], next[i]);
    }
  } else if constexpr (kSide > 1) {
    // Each round rotates the bits of an element's index by one.
#pragma GCC unroll 4
    for (size_t round = 1; round < kSide; round *= 2) {
#pragma GCC unroll 8
      for (size_t i = 0; i < kHalf; ++i) {
        next[i] = hn::ConcatEven(d, rows[2 * i + 1], rows[2 * i]);
        next[i + kHalf] = hn::ConcatOdd(d, rows[2 * i + 1], rows[2 * i]);
      }
#pragma GCC unroll 16
      for (size_t i = 0; i < kSide; ++i) rows[i] = next[i];
    }
  }
#endif
}

}  // namespace loudmill::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // CODEC_DSP_VECTORS_INL_H_

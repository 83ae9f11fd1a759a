// A Stockham FFT, which needs no bit reversal. A pass of radix R takes `stride`
// interleaved transforms and leaves R times as many, each R times shorter, so
// once the stride fills a vector every lane does the same work. The first pass
// gets there in one step: its radix is the lane count, and it transposes.

#include "codec/dsp/fft.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cmath>
#include <cstddef>
#include <numbers>

#include "codec/dsp/shared_table.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/dsp/fft.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/dsp/vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::dsp::HWY_NAMESPACE {
namespace {

// cos(2 pi k / 16), for k up to a half turn.
constexpr float kCosine16[] = {1.0F,         0.92387953F,  0.70710678F,
                               0.38268343F,  0.0F,         -0.38268343F,
                               -0.70710678F, -0.92387953F, -1.0F};

// Outputs k and 5 - k share the cosine terms, and differ in the sign of the
// sine terms.
template <typename D>
HWY_INLINE void FivePoints(D d, Complex<hn::Vec<D>>* x) {
  using Value = Complex<hn::Vec<D>>;
  constexpr float kCosines[2][2] = {{0.30901699F, -0.80901699F},
                                    {-0.80901699F, 0.30901699F}};
  constexpr float kSines[2][2] = {{0.95105652F, 0.58778525F},
                                  {0.58778525F, -0.95105652F}};
  const Value sums[2] = {Sum(x[1], x[4]), Sum(x[2], x[3])};
  const Value gaps[2] = {Difference(x[1], x[4]), Difference(x[2], x[3])};
  const auto weigh = [d](const Value* values, const float* weights) HWY_ATTR {
    return Sum(Scaled(values[0], hn::Set(d, weights[0])),
               Scaled(values[1], hn::Set(d, weights[1])));
  };
  for (size_t k = 0; k < 2; ++k) {
    const Value even = Sum(x[0], weigh(sums, kCosines[k]));
    const Value odd = weigh(gaps, kSines[k]);
    x[1 + k] = {hn::Add(even.re, odd.im), hn::Sub(even.im, odd.re)};
    x[4 - k] = {hn::Sub(even.re, odd.im), hn::Add(even.im, odd.re)};
  }
  x[0] = Sum(x[0], Sum(sums[0], sums[1]));
}

// The DFT of kRadix values, in registers.
template <size_t kRadix, typename D>
HWY_INLINE void Butterfly(D d, Complex<hn::Vec<D>>* x) {
  using Value = Complex<hn::Vec<D>>;
  if constexpr (kRadix == 3) {
    const auto half = hn::Set(d, 0.5F);
    const auto sine = hn::Set(d, std::numbers::sqrt3_v<float> / 2);
    const Value sum = Sum(x[1], x[2]);
    const Value gap = Difference(x[1], x[2]);
    const Value middle = {hn::NegMulAdd(half, sum.re, x[0].re),
                          hn::NegMulAdd(half, sum.im, x[0].im)};
    x[0] = Sum(x[0], sum);
    x[1] = {hn::MulAdd(sine, gap.im, middle.re),
            hn::NegMulAdd(sine, gap.re, middle.im)};
    x[2] = {hn::NegMulAdd(sine, gap.im, middle.re),
            hn::MulAdd(sine, gap.re, middle.im)};
  } else if constexpr (kRadix == 5) {
    FivePoints(d, x);
  } else if constexpr (kRadix > 1) {
    constexpr size_t kHalf = kRadix / 2;
    Value even[kHalf];
    Value odd[kHalf];
#pragma GCC unroll 8
    for (size_t k = 0; k < kHalf; ++k) {
      even[k] = x[2 * k];
      odd[k] = x[2 * k + 1];
    }
    Butterfly<kHalf>(d, even);
    Butterfly<kHalf>(d, odd);
#pragma GCC unroll 8
    for (size_t k = 0; k < kHalf; ++k) {
      const size_t sixteenths = k * 16 / kRadix;
      Value turned = odd[k];
      if (sixteenths == 4) {
        turned = {odd[k].im, hn::Neg(odd[k].re)};
      } else if (sixteenths != 0) {
        const size_t to_quarter =
            sixteenths < 4 ? 4 - sixteenths : sixteenths - 4;
        turned = Product(odd[k], SetComplex(d, kCosine16[sixteenths],
                                            -kCosine16[to_quarter]));
      }
      x[k] = Sum(even[k], turned);
      x[k + kHalf] = Difference(even[k], turned);
    }
  }
}

// The transforms that are still to do.
struct Progress {
  size_t length;
  size_t stride;
  size_t root_step;  // The plan's size over `length`.
};

template <size_t kRadix, typename D>
HWY_INLINE void Pass(D d, const Fft::Twiddles& roots, Progress at,
                     ConstComplexSpan in, ComplexSpan out) {
  const size_t groups = at.length / kRadix;
  const size_t in_step = groups * at.stride;
  const float* const root_re = roots.re.data();
  const float* const root_im = roots.im.data();
  for (size_t group = 0; group < groups; ++group) {
    for (size_t lane = 0; lane < at.stride; lane += hn::Lanes(d)) {
      Complex<hn::Vec<D>> x[kRadix];
#pragma GCC unroll 8
      for (size_t k = 0; k < kRadix; ++k) {
        const size_t from = group * at.stride + lane + k * in_step;
        x[k] = LoadComplex(d, in.re + from, in.im + from);
      }
      Butterfly<kRadix>(d, x);
      if (group != 0) {
#pragma GCC unroll 8
        for (size_t k = 1; k < kRadix; ++k) {
          const size_t root = k * group * at.root_step;
          x[k] = Product(x[k], SetComplex(d, root_re[root], root_im[root]));
        }
      }
#pragma GCC unroll 8
      for (size_t k = 0; k < kRadix; ++k) {
        const size_t to = (group * kRadix + k) * at.stride + lane;
        StoreComplex(x[k], d, out.re + to, out.im + to);
      }
    }
  }
}

// Radix 8 where it leaves no radix 2 behind, and the odd ones last.
constexpr size_t NextRadix(size_t length) {
  const int twos = std::countr_zero(length);
  if (twos == 0) return length % 3 == 0 ? 3 : 5;
  return twos == 4 ? 4 : size_t{1} << std::min(twos, 3);
}

// A division by a variable would cost more than a short pass does.
constexpr size_t Divided(size_t length, size_t radix) {
  if (radix == 3) return length / 3;
  return radix == 5 ? length / 5 : length >> std::countr_zero(radix);
}

constexpr size_t CountPasses(size_t length) {
  size_t passes = 0;
  for (; length > 1; ++passes) {
    length = Divided(length, NextRadix(length));
  }
  return passes;
}

// Passes alternate between `out` and this, so that the last one writes `out`.
struct Scratch {
  ComplexSpan Target(size_t passes_left, ComplexSpan out) {
    return passes_left % 2 == 1 ? out : ComplexSpan{re, im};
  }

  // The padding keeps the two from sharing cache sets.
  HWY_ALIGN_MAX float re[2 * Fft::kMaxSize + 16];
  HWY_ALIGN_MAX float im[2 * Fft::kMaxSize];
};

template <typename D>
void RunPasses(D d, const Fft::Twiddles& roots, Progress at,
               ConstComplexSpan in, ComplexSpan out, Scratch& scratch) {
  for (size_t left = CountPasses(at.length); left > 0; --left) {
    const ComplexSpan to = scratch.Target(left, out);
    const size_t radix = NextRadix(at.length);
    if (radix == 8) {
      Pass<8>(d, roots, at, in, to);
    } else if (radix == 4) {
      Pass<4>(d, roots, at, in, to);
    } else if (radix == 5) {
      Pass<5>(d, roots, at, in, to);
    } else if (radix == 3) {
      Pass<3>(d, roots, at, in, to);
    } else {
      Pass<2>(d, roots, at, in, to);
    }
    at = {Divided(at.length, radix), at.stride * radix, at.root_step * radix};
    in = {to.re, to.im};
  }
}

// The same, where the loops are known when compiling.
template <size_t kLength, size_t kStride>
HWY_INLINE void RunKnownPasses(const Fft::Twiddles& roots, ConstComplexSpan in,
                               ComplexSpan out, Scratch& scratch) {
  if constexpr (kLength > 1) {
    constexpr size_t kRadix = NextRadix(kLength);
    constexpr size_t kPasses = CountPasses(kLength);
    const ComplexSpan to = scratch.Target(kPasses, out);
    Pass<kRadix>(FloatTag(), roots, {kLength, kStride, kStride}, in, to);
    RunKnownPasses<kLength / kRadix, kStride * kRadix>(roots, {to.re, to.im},
                                                       out, scratch);
  }
}

template <typename D>
HWY_INLINE void FirstPass(D d, const Fft::Twiddles& twiddles, size_t size,
                          ConstComplexSpan in, ComplexSpan out) {
  constexpr size_t kRadix = hn::MaxLanes(D());
  const size_t groups = size / kRadix;
  const float* const twiddle_re = twiddles.re.data();
  const float* const twiddle_im = twiddles.im.data();
  for (size_t next = 0; next < groups; next += kRadix) {
    // A last, partial step backs up and repeats some work.
    const size_t group = std::min(next, groups - kRadix);
    Complex<hn::Vec<D>> x[kRadix];
#pragma GCC unroll 16
    for (size_t k = 0; k < kRadix; ++k) {
      const size_t from = k * groups + group;
      x[k] = LoadComplex(d, in.re + from, in.im + from);
    }
    Butterfly<kRadix>(d, x);
    hn::Vec<D> re[kRadix];
    hn::Vec<D> im[kRadix];
#pragma GCC unroll 16
    for (size_t k = 0; k < kRadix; ++k) {
      const size_t at = k * groups + group;
      if (k != 0) {
        x[k] = Product(x[k], LoadComplex(d, twiddle_re + at, twiddle_im + at));
      }
      re[k] = x[k].re;
      im[k] = x[k].im;
    }
    Transpose(d, re);
    Transpose(d, im);
#pragma GCC unroll 16
    for (size_t k = 0; k < kRadix; ++k) {
      const size_t to = (group + k) * kRadix;
      StoreComplex({re[k], im[k]}, d, out.re + to, out.im + to);
    }
  }
}

// Uses the widest vectors whose square of lanes fits in the transform.
template <size_t kWidth>
void TransformWithin(const Fft::Twiddles& roots,
                     const std::array<Fft::Twiddles, 3>& first_pass,
                     ConstComplexSpan in, ComplexSpan out, Scratch& scratch) {
  const size_t size = roots.re.size();
  if constexpr (kWidth < 4) {
    RunPasses(hn::CappedTag<float, 1>(), roots, {size, 1, 1}, in, out, scratch);
  } else if (size < kWidth * kWidth || size % kWidth != 0) {
    TransformWithin<kWidth / 2>(roots, first_pass, in, out, scratch);
  } else {
    const hn::CappedTag<float, kWidth> d;
    const Progress rest = {size / kWidth, kWidth, kWidth};
    const ComplexSpan to = scratch.Target(CountPasses(rest.length) + 1, out);
    FirstPass(d, first_pass[kWidth / 8], size, in, to);
    RunPasses(d, roots, rest, {to.re, to.im}, out, scratch);
  }
}

// False unless the plan is of that size, and fills the vectors.
template <size_t kSize>
HWY_INLINE bool TransformKnown(const Fft::Twiddles& roots,
                               const std::array<Fft::Twiddles, 3>& first_pass,
                               ConstComplexSpan in, ComplexSpan out,
                               Scratch& scratch) {
  if constexpr (kLanes >= 4 && kSize >= kLanes * kLanes) {
    if (roots.re.size() != kSize) return false;
    constexpr size_t kPasses = CountPasses(kSize / kLanes) + 1;
    const ComplexSpan to = scratch.Target(kPasses, out);
    FirstPass(FloatTag(), first_pass[kLanes / 8], kSize, in, to);
    RunKnownPasses<kSize / kLanes, kLanes>(roots, {to.re, to.im}, out, scratch);
    return true;
  }
  return false;
}

}  // namespace

void FftKernel(const Fft::Twiddles& roots,
               const std::array<Fft::Twiddles, 3>& first_pass,
               ConstComplexSpan in, ComplexSpan out) {
  Scratch scratch;
  // The long blocks of AC-3, and of AAC and USAC.
  if (!TransformKnown<128>(roots, first_pass, in, out, scratch) &&
      !TransformKnown<512>(roots, first_pass, in, out, scratch)) {
    TransformWithin<kLanes>(roots, first_pass, in, out, scratch);
  }
}

void FftColumnsKernel(const Fft::Twiddles& roots, ConstComplexSpan in,
                      ComplexSpan out) {
  Scratch scratch;
  RunPasses(FloatTag(), roots, {roots.re.size(), Fft::kBatchColumns, 1}, in,
            out, scratch);
}

}  // namespace loudmill::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::dsp {

HWY_EXPORT(FftKernel);
HWY_EXPORT(FftColumnsKernel);

const Fft& Fft::OfSize(size_t size) { return SharedTable<Fft>(size); }

Fft::Fft(size_t size) : size_(size) {
  assert(size >= 2 && size <= kMaxSize);
  assert(15 % (size >> std::countr_zero(size)) == 0);
  for (size_t n = 0; n < size; ++n) {
    const double angle = -2 * std::numbers::pi * static_cast<double>(n) /
                         static_cast<double>(size);
    roots_.re.push_back(static_cast<float>(std::cos(angle)));
    roots_.im.push_back(static_cast<float>(std::sin(angle)));
  }
  for (size_t lanes = 4; lanes <= 16 && lanes * lanes <= size; lanes *= 2) {
    Twiddles& twiddles = first_pass_[lanes / 8];
    for (size_t k = 0; k < lanes; ++k) {
      for (size_t group = 0; group < size / lanes; ++group) {
        twiddles.re.push_back(roots_.re[k * group]);
        twiddles.im.push_back(roots_.im[k * group]);
      }
    }
  }
}

void Fft::Transform(ConstComplexSpan in, ComplexSpan out) const {
  HWY_DYNAMIC_DISPATCH(FftKernel)(roots_, first_pass_, in, out);
}

void Fft::TransformColumns(ConstComplexSpan in, ComplexSpan out) const {
  assert(size_ * kBatchColumns <= 2 * kMaxSize);
  HWY_DYNAMIC_DISPATCH(FftColumnsKernel)(roots_, in, out);
}

}  // namespace loudmill::dsp
#endif  // HWY_ONCE

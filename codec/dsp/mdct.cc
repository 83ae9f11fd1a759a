// A DCT-IV of N values is an FFT of N/2 between two rotations. The FFT's input
// pairs the even values with the odd ones taken backwards, and its output is
// unpaired in the same way.

#include "codec/dsp/mdct.h"

#include <cassert>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>

#include "codec/dsp/fft.h"
#include "codec/dsp/shared_table.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/dsp/mdct.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/dsp/vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::dsp::HWY_NAMESPACE {
namespace {

// Both loops below work inwards from the two ends. Where the middle is no whole
// number of vectors, the ends overlap and write the same values twice.

void PairAndRotate(const float* in, size_t pairs, ConstComplexSpan rotation,
                   float scale, ComplexSpan out) {
  const FloatTag d;
  const Floats factor = hn::Set(d, scale);
  const auto rotate = [&](size_t at, Floats even, Floats far_odd) HWY_ATTR {
    const Complex<Floats> pair = {even, hn::Reverse(d, far_odd)};
    const auto turn = LoadComplex(d, rotation.re + at, rotation.im + at);
    StoreComplex(Product(Scaled(pair, factor), turn), d, out.re + at,
                 out.im + at);
  };
  for (size_t front = 0; 2 * front < pairs; front += kLanes) {
    const size_t back = pairs - kLanes - front;
    Floats front_even, front_odd, back_even, back_odd;
    LoadEvenAndOdd(d, in + 2 * front, front_even, front_odd);
    LoadEvenAndOdd(d, in + 2 * back, back_even, back_odd);
    rotate(front, front_even, back_odd);
    rotate(back, back_even, front_odd);
  }
}

// `backwards` gives -out[N - 1 - n] in place of out[n].
void RotateAndUnpair(ConstComplexSpan in, size_t pairs,
                     ConstComplexSpan rotation, bool backwards, float* out) {
  const FloatTag d;
  const auto rotated = [&](size_t at) HWY_ATTR {
    const auto value =
        Product(LoadComplex(d, in.re + at, in.im + at),
                LoadComplex(d, rotation.re + at, rotation.im + at));
    return backwards ? Complex<Floats>{value.im, value.re} : value;
  };
  for (size_t front = 0; 2 * front < pairs; front += kLanes) {
    const size_t back = pairs - kLanes - front;
    const Complex<Floats> first = rotated(front);
    const Complex<Floats> last = rotated(back);
    hn::StoreInterleaved2(first.re, hn::Neg(hn::Reverse(d, last.im)), d,
                          out + 2 * front);
    hn::StoreInterleaved2(last.re, hn::Neg(hn::Reverse(d, first.im)), d,
                          out + 2 * back);
  }
}

}  // namespace

void Dct4Kernel(const Fft& fft, const Fft::Twiddles& twiddles, const float* in,
                float scale, bool backwards, float* out) {
  HWY_ALIGN_MAX float paired[Mdct::kMaxSize];
  HWY_ALIGN_MAX float spectrum[Mdct::kMaxSize];
  constexpr size_t kImaginary = Mdct::kMaxSize / 2;
  const ConstComplexSpan rotation = {twiddles.re.data(), twiddles.im.data()};
  PairAndRotate(in, fft.size(), rotation, scale, {paired, paired + kImaginary});
  fft.Transform({paired, paired + kImaginary},
                {spectrum, spectrum + kImaginary});
  RotateAndUnpair({spectrum, spectrum + kImaginary}, fft.size(), rotation,
                  backwards, out);
}

}  // namespace loudmill::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::dsp {

HWY_EXPORT(Dct4Kernel);

const Mdct& Mdct::OfSize(size_t size) { return SharedTable<Mdct>(size); }

Mdct::Mdct(size_t size) : fft_(Fft::OfSize(size / 2)) {
  assert(size >= kMinSize && size <= kMaxSize);
  for (size_t n = 0; n < size / 2; ++n) {
    const double angle = -std::numbers::pi * (static_cast<double>(n) + 0.125) /
                         static_cast<double>(size);
    rotation_.re.push_back(static_cast<float>(std::cos(angle)));
    rotation_.im.push_back(static_cast<float>(std::sin(angle)));
  }
}

void Mdct::Dct4(std::span<const float> in, float scale,
                std::span<float> out) const {
  assert(in.size() >= size() && out.size() >= size());
  const auto kernel = HWY_DYNAMIC_DISPATCH(Dct4Kernel);
  kernel(fft_, rotation_, in.data(), scale, /*backwards=*/false, out.data());
}

void Mdct::Inverse(std::span<const float> spectrum, float scale,
                   std::span<float> folded) const {
  assert(spectrum.size() >= size() && folded.size() >= size());
  const auto kernel = HWY_DYNAMIC_DISPATCH(Dct4Kernel);
  kernel(fft_, rotation_, spectrum.data(), scale, /*backwards=*/true,
         folded.data());
}

}  // namespace loudmill::dsp
#endif  // HWY_ONCE

#include "codec/als/encoder/correlation.h"

#include <algorithm>
#include <array>

#include "codec/als/parcor.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/als/encoder/correlation.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::als::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Lanes are lags, and nothing is fused, so a stream does not depend on the CPU.
void AutocorrelateKernel(std::span<const double> signal,
                         std::span<double> correlation) {
  const hn::CappedTag<double, 8> d;
  const size_t lanes = hn::Lanes(d);
  std::array<double, 32> sums;
  for (size_t lag = 0; lag < correlation.size(); lag += 4 * lanes) {
    auto first = hn::Zero(d);
    auto second = first;
    auto third = first;
    auto fourth = first;
    for (size_t n = 0; n < signal.size(); ++n) {
      const auto sample = hn::Set(d, signal[n]);
      const double* later = signal.data() + n + lag;
      first = hn::Add(first, hn::Mul(sample, hn::LoadU(d, later)));
      second = hn::Add(second, hn::Mul(sample, hn::LoadU(d, later + lanes)));
      third = hn::Add(third, hn::Mul(sample, hn::LoadU(d, later + 2 * lanes)));
      fourth =
          hn::Add(fourth, hn::Mul(sample, hn::LoadU(d, later + 3 * lanes)));
    }
    hn::StoreU(first, d, &sums[lag]);
    hn::StoreU(second, d, &sums[lag + lanes]);
    hn::StoreU(third, d, &sums[lag + 2 * lanes]);
    hn::StoreU(fourth, d, &sums[lag + 3 * lanes]);
  }
  std::copy_n(sums.begin(), correlation.size(), correlation.begin());
}

// Lanes are samples: the even ones in one sum, and the odd ones in another.
void ResidualsKernel(std::span<const int32_t> taps, const int32_t* samples,
                     std::span<int32_t> residuals) {
  const hn::CappedTag<int32_t, 16> d;
  const hn::Repartition<uint64_t, decltype(d)> wide;
  for (size_t n = 0; n < residuals.size(); n += hn::Lanes(d)) {
    auto even = hn::Set(wide, 1 << (kCoefficientFractionBits - 1));
    auto odd = even;
    const int32_t* past = samples + n;
    auto later = hn::LoadU(d, past);
    for (const int32_t tap : taps) {
      const auto earlier = hn::LoadU(d, --past);
      const auto weight = hn::Set(d, tap);
      even = hn::Add(even, hn::BitCast(wide, hn::MulEven(weight, earlier)));
      odd = hn::Add(odd, hn::BitCast(wide, hn::MulEven(weight, later)));
      later = earlier;
    }
    const auto predictions = hn::OddEven(
        hn::BitCast(d, hn::ShiftLeft<32 - kCoefficientFractionBits>(odd)),
        hn::BitCast(d, hn::ShiftRight<kCoefficientFractionBits>(even)));
    hn::StoreU(hn::Add(hn::LoadU(d, samples + n), predictions), d,
               residuals.data() + n);
  }
}

}  // namespace loudmill::als::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::als {

HWY_EXPORT(AutocorrelateKernel);
HWY_EXPORT(ResidualsKernel);

void Autocorrelate(std::span<const double> signal,
                   std::span<double> correlation) {
  HWY_DYNAMIC_DISPATCH(AutocorrelateKernel)(signal, correlation);
}

void PredictionResiduals(std::span<const int32_t> taps, const int32_t* samples,
                         std::span<int32_t> residuals) {
  HWY_DYNAMIC_DISPATCH(ResidualsKernel)(taps, samples, residuals);
}

}  // namespace loudmill::als
#endif

#include "codec/als/rls_lms/lms_filter.h"

#include <algorithm>

#include "codec/als/rls_lms/fixed_point.h"
#include "codec/als/wrapping.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/als/rls_lms/lms_filter.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::als::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kMostLanes = 16;

// Adds (history * gain + 2^15) >> 16 to each weight but the first `padding`,
// and returns their product with `next`, the history one step on. Only 32 bits
// of that change count, so it is built from 16-bit halves and needs no wide
// lanes. kIsQuiet promises that the history fits in 16 bits.
template <bool kIsQuiet>
HWY_INLINE int64_t AdaptWeights(int32_t* HWY_RESTRICT weights,
                                const int32_t* history, const int32_t* next,
                                size_t padding, size_t count, int64_t gain) {
  const hn::CappedTag<int32_t, kMostLanes> d;
  const hn::RebindToUnsigned<decltype(d)> du;
  const hn::Repartition<int64_t, decltype(d)> dw;
  const hn::Repartition<uint64_t, decltype(d)> duw;
  const size_t lanes = hn::Lanes(d);
  const auto high_gain = hn::Set(d, static_cast<int32_t>(gain >> 16));
  const auto low_gain = hn::Set(d, static_cast<int32_t>(gain & 0xFFFF));
  const auto half = hn::Set(d, 0x8000);

  auto sums = hn::Zero(dw);
  const auto adapt = [&](size_t i, hn::Vec<decltype(d)> past) HWY_ATTR {
    auto weight = hn::Add(hn::LoadU(d, weights + i), hn::Mul(past, high_gain));
    if constexpr (kIsQuiet) {
      weight = hn::Add(
          weight, hn::ShiftRight<16>(hn::Add(hn::Mul(past, low_gain), half)));
    } else {
      const auto low_past = hn::And(past, hn::Set(d, 0xFFFF));
      const auto lows =
          hn::BitCast(du, hn::Add(hn::Mul(low_past, low_gain), half));
      weight =
          hn::Add(hn::Add(weight, hn::BitCast(d, hn::ShiftRight<16>(lows))),
                  hn::Mul(hn::ShiftRight<16>(past), low_gain));
    }
    hn::StoreU(weight, d, weights + i);
    const auto odd =
        hn::BitCast(d, hn::ShiftRight<32>(hn::BitCast(duw, weight)));
    sums = hn::Add(sums, hn::Add(hn::MulEven(weight, hn::LoadU(d, next + i)),
                                 hn::MulEven(odd, hn::LoadU(d, next + i + 1))));
  };
  size_t i = padding / lanes * lanes;
  adapt(i, hn::IfThenZeroElse(hn::FirstN(d, padding - i),
                              hn::LoadU(d, history + i)));
  for (i += lanes; i < count; i += lanes) adapt(i, hn::LoadU(d, history + i));
  return static_cast<int64_t>(
      hn::GetLane(hn::SumOfLanes(duw, hn::BitCast(duw, sums))));
}

int64_t AdaptLmsKernel(int32_t* weights, const int32_t* history,
                       const int32_t* next, size_t padding, size_t count,
                       int64_t gain, bool is_quiet) {
  return is_quiet
             ? AdaptWeights<true>(weights, history, next, padding, count, gain)
             : AdaptWeights<false>(weights, history, next, padding, count,
                                   gain);
}

}  // namespace loudmill::als::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::als {

HWY_EXPORT(AdaptLmsKernel);

void LmsFilter::Reset(size_t order, Dialect dialect) {
  step_ = dialect == Dialect::kStandard ? 1 : 2;
  order_ = order;
  weights_.assign(hwy::RoundUpTo(order, HWY_NAMESPACE::kMostLanes), 0);
  history_.assign(2 * weights_.size() + 64, 0);
  history_start_ = 0;
  true_energy_ = 0;
  energy_ = 0;
  prediction_ = 0;
}

int32_t LmsFilter::Adapt(int32_t input, int inverse_step, int32_t filler) {
  const int32_t error = WrappingSub(input, prediction_);
  const int64_t norm = WrappingMul(energy_ >> 7, inverse_step);
  const int excess = ExcessBits(norm, 31);
  const int64_t gain =
      Quotient(ShiftLeft(error, 29 - excess), WrappingAdd(norm, 1) >> excess);

  const size_t count = weights_.size();
  const size_t padding = count - order_;
  // The kernel reads the new values and one lane more.
  if (history_start_ + count + step_ + 1 > history_.size()) {
    std::copy_n(&history_[history_start_], count, history_.begin());
    history_start_ = 0;
  }
  int32_t* history = &history_[history_start_];
  history_start_ += step_;
  const int32_t newest = input >> kSignalFractionBits;
  history[count] = filler;
  history[count + step_ - 1] = newest;
  const bool is_quiet = true_energy_ >= 0 && true_energy_ < 1 << 30;
  const int64_t sum = HWY_DYNAMIC_DISPATCH(AdaptLmsKernel)(
      weights_.data(), history, history + step_, padding, count, gain,
      is_quiet);

  const auto square = [](int64_t value) { return value * value; };
  const int64_t change = square(newest) - square(history[padding]);
  const int64_t overlooked =
      step_ == 1 ? 0 : square(filler) - square(history[padding + 1]);
  energy_ = WrappingAdd(energy_, change);
  true_energy_ = WrappingAdd(true_energy_, change + overlooked);
  constexpr int64_t kBound = (1 << 27) - 1;
  prediction_ = static_cast<int32_t>(std::clamp(sum >> 20, -kBound, kBound));
  return error;
}

}  // namespace loudmill::als
#endif

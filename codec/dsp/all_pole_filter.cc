#include "codec/dsp/all_pole_filter.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/dsp/all_pole_filter.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::dsp::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, kAllPoleBlock>;
using Block = hn::Vec<Tag>;
constexpr size_t kLanes = hn::MaxLanes(Tag());

// A vector of outputs is a weighted sum of its inputs and of the outputs before
// it, so the recursion advances a whole vector at a time.
template <size_t kOrder>
void FilterBlocks(std::span<const float> coefficients, const float* in,
                  size_t count, float* out) {
  const Tag d;
  std::array<float, kOrder + kLanes> a = {};
  std::ranges::copy(coefficients, a.begin());

  // The impulse response, after as many zeros as it will be delayed by.
  std::array<float, 2 * kLanes> response = {};
  float* const h = &response[kLanes];
  h[0] = 1;
#pragma GCC unroll 8
  for (size_t n = 1; n < kLanes; ++n) {
#pragma GCC unroll 8
    for (size_t m = 0; m < n; ++m) h[n] -= h[m] * a[n - 1 - m];
  }
  Block of_input[kLanes];
  for (size_t k = 0; k < kLanes; ++k) of_input[k] = hn::LoadU(d, h - k);
  Block of_history[kOrder];
#pragma GCC unroll 20
  for (size_t j = 0; j < kOrder; ++j) {
    of_history[j] = hn::Zero(d);
#pragma GCC unroll 8
    for (size_t k = 0; k < std::min(kLanes, kOrder - j); ++k) {
      of_history[j] =
          hn::NegMulAdd(hn::Set(d, a[j + k]), of_input[k], of_history[j]);
    }
  }

  for (size_t n = 0; n < count; n += kLanes) {
    // Four sums, with the newest outputs last, keep the wait for them short.
    Block sums[4] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
#pragma GCC unroll 8
    for (size_t k = 0; k < kLanes; ++k) {
      sums[k % 4] = hn::MulAdd(hn::Set(d, in[n + k]), of_input[k], sums[k % 4]);
    }
#pragma GCC unroll 20
    for (size_t age = kOrder; age > 0; --age) {
      sums[age % 4] = hn::MulAdd(hn::Set(d, *(out + n - age)),
                                 of_history[age - 1], sums[age % 4]);
    }
    hn::StoreU(hn::Add(hn::Add(sums[0], sums[1]), hn::Add(sums[2], sums[3])), d,
               out + n);
  }
}

}  // namespace

void AllPoleKernel(std::span<const float> coefficients, const float* in,
                   size_t count, float* out) {
  if (coefficients.size() <= 4) {
    FilterBlocks<4>(coefficients, in, count, out);
  } else if (coefficients.size() <= 8) {
    FilterBlocks<8>(coefficients, in, count, out);
  } else if (coefficients.size() <= 16) {
    FilterBlocks<16>(coefficients, in, count, out);
  } else if (coefficients.size() == 17) {  // Speech synthesis.
    FilterBlocks<17>(coefficients, in, count, out);
  } else {
    FilterBlocks<kMaxAllPoleOrder>(coefficients, in, count, out);
  }
}

}  // namespace loudmill::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::dsp {

HWY_EXPORT(AllPoleKernel);

void AllPoleFilter(std::span<const float> coefficients, const float* in,
                   size_t count, float* out) {
  HWY_DYNAMIC_DISPATCH(AllPoleKernel)(coefficients, in, count, out);
}

}  // namespace loudmill::dsp
#endif

#include "codec/als/encoder/rice_writer.h"

#include <algorithm>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/als/encoder/rice_writer.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::als::HWY_NAMESPACE {

// A plain loop, which the compiler vectorises for each target.
uint64_t SumRunsKernel(std::span<const int32_t> values, int parameter) {
  uint64_t sum = 0;
  for (const int32_t value : values) sum += FoldSign(value) >> parameter;
  return sum;
}

}  // namespace loudmill::als::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::als {

HWY_EXPORT(SumRunsKernel);

// The size is convex in the parameter, and least within one of the mean's
// logarithm.
RiceChoice ChooseRiceParameter(std::span<const int32_t> values, int most) {
  const auto sum_runs = HWY_DYNAMIC_DISPATCH(SumRunsKernel);
  const uint64_t mean = sum_runs(values, 0) / values.size();
  const int highest = std::min(static_cast<int>(std::bit_width(mean)), most);
  RiceChoice best = {0, UINT64_MAX};
  for (int parameter = highest; parameter >= 0; --parameter) {
    const uint64_t bits =
        sum_runs(values, parameter) + values.size() * (parameter + 1);
    if (bits >= best.bits) break;
    best = {parameter, bits};
  }
  return best;
}

}  // namespace loudmill::als
#endif

#include "analysis/survey/correlation.h"

#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/survey/correlation.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

void CorrelateKernel(std::span<const float> first,
                     std::span<const float> second, Correlation& sums) {
  const hn::ScalableTag<float> d;
  auto first_energy = hn::Zero(d);
  auto second_energy = hn::Zero(d);
  auto product = hn::Zero(d);
  size_t i = 0;
  for (; i + hn::Lanes(d) <= first.size(); i += hn::Lanes(d)) {
    const auto x = hn::LoadU(d, &first[i]);
    const auto y = hn::LoadU(d, &second[i]);
    first_energy = hn::MulAdd(x, x, first_energy);
    second_energy = hn::MulAdd(y, y, second_energy);
    product = hn::MulAdd(x, y, product);
  }
  sums.first_energy += hn::GetLane(hn::SumOfLanes(d, first_energy));
  sums.second_energy += hn::GetLane(hn::SumOfLanes(d, second_energy));
  sums.product += hn::GetLane(hn::SumOfLanes(d, product));
  for (; i < first.size(); ++i) {
    sums.first_energy += first[i] * first[i];
    sums.second_energy += second[i] * second[i];
    sums.product += first[i] * second[i];
  }
}

}  // namespace
}  // namespace loudmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill {

HWY_EXPORT(CorrelateKernel);

void Correlation::Add(std::span<const float> first,
                      std::span<const float> second) {
  HWY_DYNAMIC_DISPATCH(CorrelateKernel)(first, second, *this);
}

}  // namespace loudmill
#endif  // HWY_ONCE

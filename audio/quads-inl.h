// For Highway kernels. The guard lets this file in once for each target.

#if defined(AUDIO_QUADS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef AUDIO_QUADS_INL_H_
#undef AUDIO_QUADS_INL_H_
#else
#define AUDIO_QUADS_INL_H_
#endif

#include <array>
#include <cstddef>
#include <cstdint>

#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::HWY_NAMESPACE {

// Four lanes from row `first` and from every fourth after it, side by side.
// `row` gives the address of a row's lanes.
template <typename D, typename Row>
HWY_INLINE auto LoadQuads(D d, const Row& row, size_t first) {
  namespace hn = hwy::HWY_NAMESPACE;
  if constexpr (hn::MaxLanes(D()) == 4) {
    const auto* const bytes = reinterpret_cast<const uint8_t*>(row(first));
    return hn::BitCast(d, hn::LoadU(hn::Repartition<uint8_t, D>(), bytes));
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, LoadQuads(half, row, first + hn::MaxLanes(half)),
                       LoadQuads(half, row, first));
  }
}

// Transposes each square of four lanes. `load` gives its rows, from 0 to 3.
template <typename D, typename Load>
HWY_INLINE auto TransposeQuads(D d, const Load& load) {
  namespace hn = hwy::HWY_NAMESPACE;
  const std::array rows = {load(0), load(1), load(2), load(3)};
  const auto early_even = hn::InterleaveLower(d, rows[0], rows[2]);
  const auto early_odd = hn::InterleaveLower(d, rows[1], rows[3]);
  const auto late_even = hn::InterleaveUpper(d, rows[0], rows[2]);
  const auto late_odd = hn::InterleaveUpper(d, rows[1], rows[3]);
  return std::array{hn::InterleaveLower(d, early_even, early_odd),
                    hn::InterleaveUpper(d, early_even, early_odd),
                    hn::InterleaveLower(d, late_even, late_odd),
                    hn::InterleaveUpper(d, late_even, late_odd)};
}

}  // namespace loudmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // AUDIO_QUADS_INL_H_

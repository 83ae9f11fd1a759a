// The filter is recursive and rounds, so samples must be finished one by one.
// They are finished in groups of eight, by scalar code that knows only the taps
// inside a group. Vectors then add what the group gives to all later sums.

#include "codec/als/prediction.h"

#include <algorithm>
#include <array>
#include <cstddef>

#include "codec/als/config.h"
#include "codec/als/parcor.h"
#include "codec/als/wrapping.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/als/prediction.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::als::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kGroup = 8;
constexpr size_t kPadding = 2 * kGroup;
constexpr int64_t kHalf = 1 << (kCoefficientFractionBits - 1);

using Wide = hn::CappedTag<int64_t, kGroup>;
using Narrow = hn::Repartition<int32_t, Wide>;
using Group = std::array<int32_t, kGroup>;

// Of the low halves of the lanes.
HWY_INLINE hn::Vec<Wide> Product(hn::Vec<Wide> left, hn::Vec<Wide> right) {
  return hn::MulEven(hn::BitCast(Narrow(), left), hn::BitCast(Narrow(), right));
}

// A predictor in direct form. Only the low 32 bits of a tap have a meaning.
class Taps {
 public:
  explicit Taps(size_t final_order) {
    std::fill_n(taps_.begin(), final_order + kPadding, 0);
  }

  size_t order() const { return order_; }
  const int64_t* data() const { return taps_.data(); }
  int64_t operator[](size_t index) const {
    return static_cast<int32_t>(taps_[index]);
  }

  // One step of Levinson's recursion: each tap gains a share of its mirror.
  void RaiseOrder(int32_t parcor) {
    const Wide d;
    const size_t lanes = hn::Lanes(d);
    const auto share = [&](hn::Vec<Wide> mirror) HWY_ATTR {
      const auto sum =
          hn::Add(Product(hn::Reverse(d, mirror), hn::Set(d, parcor)),
                  hn::Set(d, kHalf));
      return hn::BitCast(d,
                         hn::ShiftRight<kCoefficientFractionBits>(
                             hn::BitCast(hn::RebindToUnsigned<Wide>(), sum)));
    };
    size_t low = 0;
    size_t high = order_;
    // Where the two vectors overlap, they hold the same results.
    for (; low + lanes <= high; low += lanes, high -= lanes) {
      const auto front = hn::LoadU(d, &taps_[low]);
      const auto back = hn::LoadU(d, &taps_[high - lanes]);
      hn::StoreU(hn::Add(front, share(back)), d, &taps_[low]);
      hn::StoreU(hn::Add(back, share(front)), d, &taps_[high - lanes]);
    }
    for (; low < high; ++low, --high) {
      const int64_t front = (*this)[low];
      const int64_t back = (*this)[high - 1];
      taps_[low] =
          front + ((back * parcor + kHalf) >> kCoefficientFractionBits);
      taps_[high - 1] =
          back + ((front * parcor + kHalf) >> kCoefficientFractionBits);
    }
    taps_[order_++] = parcor;
  }

 private:
  size_t order_ = 0;
  HWY_ALIGN std::array<int64_t, kMaxOrder + kPadding> taps_;
};

class Filter {
 public:
  // `history` holds taps.order() samples.
  Filter(const Taps& taps, const int32_t* history) : taps_(taps) {
    const size_t order = taps.order();
    std::fill_n(sums_.begin(), order + kPadding, kHalf);
    for (size_t lag = 1; lag < kGroup; ++lag) {
      near_taps_[lag] = taps[lag - 1] * (1 << kSpareBits);
    }
    for (size_t ahead = hwy::RoundUpTo(order, kGroup); ahead > 0;) {
      Group group;
      for (size_t i = 0; i < kGroup; ++i, --ahead) {
        group[i] = ahead <= order ? history[order - ahead] : 0;
      }
      Spread(group.data(), ahead);
    }
  }

  void Run(int32_t* block, size_t count) {
    size_t i = 0;
    for (; i + kGroup <= count; i += kGroup) {
      Finish(block + i);
      Spread(block + i, 0);
    }
    if (i == count) return;
    Group rest = {};
    std::copy(block + i, block + count, rest.begin());
    Finish(rest.data());
    std::copy_n(rest.begin(), count - i, block + i);
  }

 private:
  // Scaling by these puts a sample in the top half of a sum, where one shift
  // both rounds it and wraps it to 32 bits.
  static constexpr int kSpareBits = 32 - kCoefficientFractionBits;

  HWY_INLINE void Finish(int32_t* HWY_RESTRICT group) const {
    std::array<int64_t, kGroup> samples;
#pragma GCC unroll 8
    for (size_t i = 0; i < kGroup; ++i) {
      // The ones below the residual make the shift round the negated sum up.
      int64_t sum =
          WrappingSub(WrappingShiftLeft<int64_t>(group[i], 32) | 0xFFFFFFFF,
                      WrappingShiftLeft(sums_[i], kSpareBits));
#pragma GCC unroll 8
      for (size_t j = 0; j < i; ++j) {
        sum = WrappingSub(sum, WrappingMul(near_taps_[i - j], samples[j]));
      }
      samples[i] = sum >> 32;
      group[i] = static_cast<int32_t>(samples[i]);
    }
  }

  // Moves the sums past a finished group and adds its share to them, leaving
  // out the first `skipped`, which will never be read.
  HWY_INLINE void Spread(const int32_t* HWY_RESTRICT group, size_t skipped) {
    const Wide d;
    const int64_t* HWY_RESTRICT taps = taps_.data();
    const size_t order = taps_.order();
    for (size_t i = skipped; i < order; i += hn::Lanes(d)) {
      auto sum = hn::Load(d, &sums_[i + kGroup]);
#pragma GCC unroll 8
      for (size_t j = 0; j < kGroup; ++j) {
        const auto sample = hn::BitCast(d, hn::Set(Narrow(), group[j]));
        sum = hn::Add(sum,
                      Product(sample, hn::LoadU(d, taps + i + kGroup - 1 - j)));
      }
      hn::Store(sum, d, &sums_[i]);
    }
  }

  const Taps& taps_;
  std::array<int64_t, kGroup> near_taps_;  // By lag.
  // What finished groups give to the prediction of each coming sample.
  HWY_ALIGN std::array<int64_t, kMaxOrder + kPadding> sums_;
};

void UndoKernel(std::span<const int32_t> parcor, const int32_t* history,
                std::span<int32_t> block) {
  Taps taps(parcor.size());
  for (const int32_t coefficient : parcor) taps.RaiseOrder(coefficient);
  Filter(taps, history).Run(block.data(), block.size());
}

void UndoProgressiveKernel(std::span<const int32_t> parcor,
                           std::span<int32_t> block) {
  const size_t order = std::min(parcor.size(), block.size());
  Taps taps(order);
  for (size_t n = 0; n < order; ++n) {
    int64_t sum = kHalf;
    for (size_t k = 0; k < n; ++k) {
      sum = WrappingAdd(sum, taps[k] * block[n - 1 - k]);
    }
    block[n] = WrappingSub(
        block[n], static_cast<int32_t>(sum >> kCoefficientFractionBits));
    taps.RaiseOrder(parcor[n]);
  }
  Filter(taps, block.data()).Run(block.data() + order, block.size() - order);
}

}  // namespace loudmill::als::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::als {

HWY_EXPORT(UndoKernel);
HWY_EXPORT(UndoProgressiveKernel);

void UndoPrediction(std::span<const int32_t> parcor,
                    std::span<const int32_t> history,
                    std::span<int32_t> block) {
  if (parcor.empty()) return;
  HWY_DYNAMIC_DISPATCH(UndoKernel)(parcor, history.data(), block);
}

void UndoProgressivePrediction(std::span<const int32_t> parcor,
                               std::span<int32_t> block) {
  HWY_DYNAMIC_DISPATCH(UndoProgressiveKernel)(parcor, block);
}

}  // namespace loudmill::als
#endif

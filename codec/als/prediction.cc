// The filter is recursive and rounds, so samples must be finished one by one.
// They are finished in groups of eight, by scalar code that knows only the taps
// inside a group. Vectors then add what the group gives to all later sums.
// Two blocks at once take a lane each in place of the scalar code.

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

  static Taps Of(std::span<const int32_t> parcor) {
    Taps taps(parcor.size());
    for (const int32_t coefficient : parcor) taps.RaiseOrder(coefficient);
    return taps;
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

// Filter, for two blocks. Their taps, sums and samples alternate.
class PairFilter {
 public:
  PairFilter(const PredictedBlock& first, const PredictedBlock& second)
      : order_(std::max(first.parcor.size(), second.parcor.size())) {
    std::fill_n(taps_.begin(), 2 * (order_ + kPadding), 0);
    std::fill_n(sums_.begin(), 2 * (order_ + kPadding), kHalf);
    SetTaps(first.parcor, 0);
    SetTaps(second.parcor, 1);
    const auto before = [](const PredictedBlock& block, size_t lag) {
      return lag <= block.parcor.size() ? block.history->last(lag)[0] : 0;
    };
    for (size_t ahead = hwy::RoundUpTo(order_, kGroup); ahead > 0;) {
      HWY_ALIGN Samples samples;
      for (size_t i = 0; i < kGroup; ++i, --ahead) {
        samples[2 * i] = before(first, ahead);
        samples[2 * i + 1] = before(second, ahead);
      }
      Spread(samples, ahead);
    }
  }

  void Run(int32_t* first, int32_t* second, size_t count) {
    HWY_ALIGN Samples samples;
    size_t i = 0;
    for (; i + kGroup <= count; i += kGroup) {
      Finish(first + i, second + i, samples);
      Spread(samples, 0);
    }
    if (i == count) return;
    std::array<Group, 2> rest = {};
    std::copy(first + i, first + count, rest[0].begin());
    std::copy(second + i, second + count, rest[1].begin());
    Finish(rest[0].data(), rest[1].data(), samples);
    std::copy_n(rest[0].begin(), count - i, first + i);
    std::copy_n(rest[1].begin(), count - i, second + i);
  }

 private:
  using Pair = hn::FixedTag<uint64_t, 2>;
  using Quad = hn::FixedTag<int32_t, 4>;
  // As with taps, only the low 32 bits have a meaning.
  using Samples = std::array<int64_t, 2 * kGroup>;

  void SetTaps(std::span<const int32_t> parcor, size_t lane) {
    const Taps taps = Taps::Of(parcor);
    for (size_t k = 0; k < parcor.size(); ++k) taps_[2 * k + lane] = taps[k];
  }

  static HWY_INLINE hn::Vec<Pair> PairAt(const int64_t* values, size_t index) {
    return hn::BitCast(
        Pair(), hn::Load(hn::RebindToSigned<Pair>(), values + 2 * index));
  }

  HWY_INLINE void Finish(int32_t* HWY_RESTRICT first,
                         int32_t* HWY_RESTRICT second, Samples& samples) const {
    const Pair d;
    const Quad quad;
    hn::Vec<Pair> values[kGroup];
    for (size_t i = 0; i < kGroup; i += 4) {
      const auto a = hn::BitCast(d, hn::LoadU(quad, first + i));
      const auto b = hn::BitCast(d, hn::LoadU(quad, second + i));
      values[i] = hn::InterleaveLower(d, a, b);
      values[i + 1] = hn::ShiftRight<32>(values[i]);
      values[i + 2] = hn::InterleaveUpper(d, a, b);
      values[i + 3] = hn::ShiftRight<32>(values[i + 2]);
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < kGroup; ++i) {
      // The ones below the residual make the shift round the negated sum up.
      auto sum =
          hn::Sub(hn::Or(hn::ShiftLeft<kCoefficientFractionBits>(values[i]),
                         hn::Set(d, 2 * kHalf - 1)),
                  PairAt(sums_.data(), i));
#pragma GCC unroll 8
      for (size_t j = 0; j < i; ++j) {
        const auto tap = hn::BitCast(quad, PairAt(taps_.data(), i - 1 - j));
        sum = hn::Sub(
            sum,
            hn::BitCast(d, hn::MulEven(tap, hn::BitCast(quad, values[j]))));
      }
      values[i] = hn::ShiftRight<kCoefficientFractionBits>(sum);
      const hn::RebindToSigned<Pair> stored;
      hn::Store(hn::BitCast(stored, values[i]), stored, &samples[2 * i]);
    }
    const auto joined = [&](size_t i) HWY_ATTR {
      return hn::BitCast(
          d, hn::OddEven(hn::BitCast(quad, hn::ShiftLeft<32>(values[i + 1])),
                         hn::BitCast(quad, values[i])));
    };
    for (size_t i = 0; i < kGroup; i += 4) {
      const auto early = joined(i);
      const auto late = joined(i + 2);
      hn::StoreU(hn::BitCast(quad, hn::InterleaveLower(d, early, late)), quad,
                 first + i);
      hn::StoreU(hn::BitCast(quad, hn::InterleaveUpper(d, early, late)), quad,
                 second + i);
    }
  }

  HWY_INLINE void Spread(const Samples& samples, size_t skipped) {
    const Wide d;
    for (size_t i = 2 * skipped; i < 2 * order_; i += hn::Lanes(d)) {
      auto sum = hn::Load(d, &sums_[i + 2 * kGroup]);
#pragma GCC unroll 8
      for (size_t j = 0; j < kGroup; ++j) {
        sum = hn::Add(sum,
                      Product(hn::LoadDup128(d, &samples[2 * j]),
                              hn::LoadU(d, &taps_[i + 2 * (kGroup - 1 - j)])));
      }
      hn::Store(sum, d, &sums_[i]);
    }
  }

  const size_t order_;
  HWY_ALIGN std::array<int64_t, 2 * (kMaxOrder + kPadding)> taps_;
  HWY_ALIGN std::array<int64_t, 2 * (kMaxOrder + kPadding)> sums_;
};

void UndoPairKernel(const PredictedBlock& first, const PredictedBlock& second) {
  PairFilter(first, second)
      .Run(first.values.data(), second.values.data(), first.values.size());
}

void UndoKernel(std::span<const int32_t> parcor, const int32_t* history,
                std::span<int32_t> block) {
  const Taps taps = Taps::Of(parcor);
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
HWY_EXPORT(UndoPairKernel);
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

void UndoPrediction(const PredictedBlock& block) {
  if (block.history) {
    UndoPrediction(block.parcor, *block.history, block.values);
  } else {
    UndoProgressivePrediction(block.parcor, block.values);
  }
}

void UndoPredictions(const PredictedBlock& first,
                     const PredictedBlock& second) {
  // In a pair, both pay for the higher order.
  constexpr size_t kMostOrdersApart = 32;
  const auto [low, high] =
      std::minmax({first.parcor.size(), second.parcor.size()});
  if (first.history && second.history &&
      first.values.size() == second.values.size() && low > 0 &&
      high - low <= kMostOrdersApart) {
    HWY_DYNAMIC_DISPATCH(UndoPairKernel)(first, second);
  } else {
    UndoPrediction(first);
    UndoPrediction(second);
  }
}

}  // namespace loudmill::als
#endif

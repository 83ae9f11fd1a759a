#include "codec/usac/fd/stereo.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <utility>

#include "codec/usac/fd/mdst_filters.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/usac/fd/stereo.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::usac::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using BandTag = hn::CappedTag<float, 4>;     // Divides every band.
using WindowTag = hn::CappedTag<float, 16>;  // Divides every window.

// One window of the downmix, with room to mirror it at both ends.
class Downmix {
 public:
  float* lines() { return &storage_[kMargin]; }

  // Takes the mid of two channels, or their side for a `sign` of -1.
  void Mix(const float* left, const float* right, float sign, size_t count) {
    const WindowTag d;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
      const auto sum = hn::MulAdd(hn::LoadU(d, right + i), hn::Set(d, sign),
                                  hn::LoadU(d, left + i));
      hn::Store(hn::Mul(sum, hn::Set(d, 0.5F)), d, lines() + i);
    }
  }

  void MirrorEnds(size_t count) {
    std::reverse_copy(lines(), lines() + 3, lines() - 3);
    std::reverse_copy(lines() + count - 3, lines() + count, lines() + count);
  }

 private:
  static constexpr size_t kMargin = 16;
  HWY_ALIGN std::array<float, kMaxFrameLength + 2 * kMargin> storage_;
};

// `previous` may be null.
void EstimateMdst(const MdstFilter& filter, const float* current,
                  const float* previous, size_t count, float* mdst) {
  const WindowTag d;
  // The previous window counts negatively on even lines.
  static constexpr std::array<float, 17> kSigns = {
      -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1};
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    auto sum = hn::Zero(d);
    if (previous != nullptr) {
      sum = hn::Mul(hn::Set(d, filter.previous[0]), hn::LoadU(d, previous + i));
      for (size_t tap = 1; tap < 4; ++tap) {
        const auto both = hn::Add(hn::LoadU(d, previous + i + tap),
                                  hn::LoadU(d, previous + i - tap));
        sum = hn::MulAdd(hn::Set(d, filter.previous[tap]), both, sum);
      }
      sum = hn::Mul(sum, hn::LoadU(d, &kSigns[i % 2]));
    }
    for (size_t tap = 1; tap < 4; ++tap) {
      const auto slope = hn::Sub(hn::LoadU(d, current + i + tap),
                                 hn::LoadU(d, current + i - tap));
      sum = hn::MulAdd(hn::Set(d, filter.current[tap]), slope, sum);
    }
    hn::Store(sum, d, mdst + i);
  }
}

// Takes the lowest run of set bits out of `bands`, and returns its lines.
std::pair<size_t, size_t> TakeRun(const BandTable& table, uint64_t& bands) {
  const int first = std::countr_zero(bands);
  const int end = first + std::countr_one(bands >> first);
  bands = bands >> end << end;
  return {table.edges[first], table.edges[end]};
}

// `mdst` is null for real-valued prediction.
void UpmixWindow(const Ics& ics, const Prediction& prediction, int group,
                 const float* mdst, float* left, float* right) {
  const BandTag d;
  const auto sign = hn::Set(d, prediction.from_side ? -1.0F : 1.0F);
  for (uint64_t bands = prediction.mask[group]; bands != 0;
       bands &= bands - 1) {
    const int band = std::countr_zero(bands);
    const auto real = hn::Set(d, prediction.real[group][band]);
    const auto imaginary = hn::Set(d, prediction.imaginary[group][band]);
    const size_t end = ics.bands->edges[band + 1];
    for (size_t i = ics.bands->edges[band]; i < end; i += hn::Lanes(d)) {
      const auto downmix = hn::LoadU(d, left + i);
      auto other = hn::NegMulAdd(real, downmix, hn::LoadU(d, right + i));
      if (mdst != nullptr) {
        other = hn::NegMulAdd(imaginary, hn::Load(d, mdst + i), other);
      }
      hn::StoreU(hn::Add(downmix, other), d, left + i);
      hn::StoreU(hn::Mul(hn::Sub(downmix, other), sign), d, right + i);
    }
  }
}

}  // namespace

void MidSideKernel(const Ics& ics, const BandMask& mask, float* left,
                   float* right) {
  const BandTag d;
  for (int group = 0, window = 0; window < ics.window_count(); ++window) {
    if (window == ics.group_starts[group + 1]) ++group;
    for (uint64_t bands = mask[group]; bands != 0;) {
      const auto [start, end] = TakeRun(*ics.bands, bands);
      for (size_t i = start; i < end; i += hn::Lanes(d)) {
        const auto mid = hn::LoadU(d, left + i);
        const auto side = hn::LoadU(d, right + i);
        hn::StoreU(hn::Add(mid, side), d, left + i);
        hn::StoreU(hn::Sub(mid, side), d, right + i);
      }
    }
    left += ics.window_lines();
    right += ics.window_lines();
  }
}

void PredictionKernel(const Ics& ics, const Prediction& prediction,
                      const PreviousFrame& previous, float* left,
                      float* right) {
  const size_t count = ics.window_lines();
  const float sign = prediction.from_side ? -1 : 1;
  std::array<Downmix, 2> downmixes;
  HWY_ALIGN std::array<float, kMaxFrameLength> mdst;
  if (prediction.use_previous_frame) {
    downmixes[1].Mix(previous.left.last(count).data(),
                     previous.right.last(count).data(), sign, count);
    downmixes[1].MirrorEnds(count);
  }
  for (int group = 0, window = 0; window < ics.window_count(); ++window) {
    if (window == ics.group_starts[group + 1]) ++group;
    if (prediction.complex) {
      Downmix& current = downmixes[window % 2];
      current.Mix(left, right, sign, count);
      for (uint64_t bands = prediction.mask[group]; bands != 0;) {
        const auto [start, end] = TakeRun(*ics.bands, bands);
        std::copy(left + start, left + end, current.lines() + start);
      }
      current.MirrorEnds(count);
      const bool has_previous = window > 0 || prediction.use_previous_frame;
      EstimateMdst(
          FindMdstFilter(ics.sequence, window == 0 ? previous.shape : ics.shape,
                         ics.shape),
          current.lines(),
          has_previous ? downmixes[1 - window % 2].lines() : nullptr,
          ics.coded_lines(), mdst.data());
    }
    UpmixWindow(ics, prediction, group,
                prediction.complex ? mdst.data() : nullptr, left, right);
    left += count;
    right += count;
  }
}

}  // namespace loudmill::usac::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::usac {

HWY_EXPORT(MidSideKernel);
HWY_EXPORT(PredictionKernel);

void ApplyMidSide(const Ics& ics, const BandMask& mask, std::span<float> left,
                  std::span<float> right) {
  HWY_DYNAMIC_DISPATCH(MidSideKernel)(ics, mask, left.data(), right.data());
}

void ApplyPrediction(const Ics& ics, const Prediction& prediction,
                     const PreviousFrame& previous, std::span<float> left,
                     std::span<float> right) {
  HWY_DYNAMIC_DISPATCH(PredictionKernel)
  (ics, prediction, previous, left.data(), right.data());
}

}  // namespace loudmill::usac
#endif

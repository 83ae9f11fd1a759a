#include "analysis/peak/true_peak.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/peak/true_peak.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 16>;
using Vector = hn::Vec<Floats>;

constexpr size_t kReach = Interpolator::kReach;
// How much is skipped or oversampled at once.
constexpr size_t kStretchFrames = 96;

// Whether the wave might pass `floor` in the stretch whose taps start at
// `first`. Audio is mostly smooth, so its curvature gives a tight bound.
HWY_INLINE bool MayExceed(const Interpolator& interpolator, const float* first,
                          float floor) {
  const Floats d;
  const Vector two = hn::Set(d, 2);
  Vector level = hn::Zero(d);
  Vector curvature = hn::Zero(d);
  for (size_t i = 0; i < kStretchFrames + Interpolator::kTaps - 3;
       i += hn::Lanes(d)) {
    const Vector x = hn::LoadU(d, first + i + 1);
    const Vector sides =
        hn::Add(hn::LoadU(d, first + i), hn::LoadU(d, first + i + 2));
    level = hn::Max(level, hn::Abs(x));
    curvature = hn::Max(curvature, hn::Abs(hn::NegMulAdd(two, x, sides)));
  }
  const Vector bound = hn::MulAdd(
      hn::MaxOfLanes(d, curvature), hn::Set(d, interpolator.curvature_bound),
      hn::Mul(level, hn::Set(d, interpolator.level_bound)));
  return !hn::AllFalse(d, hn::Gt(bound, hn::Set(d, floor)));
}

// The largest magnitudes at one pair of mirrored points in each of `frames`
// gaps; with kAndMiddle, also at the middle and at the sample before the gap.
template <bool kAndMiddle>
HWY_INLINE Vector Oversample(const Interpolator& interpolator,
                             const Interpolator::MirroredPoints& points,
                             const float* first, size_t frames) {
  const Floats d;
  const auto magnitudes = [&](size_t at) HWY_ATTR {
    const float* after_gap = first + at + kReach;
    Vector even = hn::Zero(d);
    Vector odd = hn::Zero(d);
    Vector middle = hn::Zero(d);
    HWY_UNROLL(6)
    for (size_t i = 0; i < kReach; ++i) {
      const Vector before = hn::LoadU(d, after_gap - 1 - i);
      const Vector after = hn::LoadU(d, after_gap + i);
      const Vector sum = hn::Add(before, after);
      even = hn::MulAdd(sum, hn::Set(d, points.even[i]), even);
      odd = hn::MulAdd(hn::Sub(before, after), hn::Set(d, points.odd[i]), odd);
      middle = hn::MulAdd(sum, hn::Set(d, interpolator.middle[i]), middle);
    }
    const Vector mirrored = hn::Add(hn::Abs(even), hn::Abs(odd));
    if constexpr (!kAndMiddle) return mirrored;
    const Vector sample = hn::Abs(hn::LoadU(d, after_gap - 1));
    return hn::Max(mirrored, hn::Max(hn::Abs(middle), sample));
  };
  Vector peaks = hn::Zero(d);
  size_t at = 0;
  for (; at + hn::Lanes(d) <= frames; at += hn::Lanes(d)) {
    peaks = hn::Max(peaks, magnitudes(at));
  }
  if (at == frames) return peaks;
  return hn::Max(
      peaks, hn::IfThenElseZero(hn::FirstN(d, frames - at), magnitudes(at)));
}

HWY_NOINLINE float OversampledPeak(const Interpolator& interpolator,
                                   const float* first, size_t frames) {
  const auto& points = interpolator.points;
  Vector peaks = Oversample<true>(interpolator, points[0], first, frames);
  for (size_t i = 1; i < points.size(); ++i) {
    peaks = hn::Max(peaks,
                    Oversample<false>(interpolator, points[i], first, frames));
  }
  return hn::GetLane(hn::MaxOfLanes(Floats(), peaks));
}

float TruePeakKernel(const Interpolator& interpolator,
                     std::span<const float> samples, float floor) {
  const float* first = samples.data() - kTruePeakHistoryFrames;
  float peak = floor;
  size_t suspects = 0;  // How many stretches in a row could not be skipped.
  for (size_t at = 0; at < samples.size();) {
    size_t frames = std::min(kStretchFrames, samples.size() - at);
    if (MayExceed(interpolator, first + at, peak)) {
      // In a steady tone the bound never helps, so stop paying for it.
      if (++suspects == 2) frames = samples.size() - at;
      peak = std::max(peak, OversampledPeak(interpolator, first + at, frames));
    } else {
      suspects = 0;
    }
    at += frames;
  }
  return peak;
}

}  // namespace
}  // namespace loudmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill {

HWY_EXPORT(TruePeakKernel);

float TruePeakAbove(const Interpolator& interpolator,
                    std::span<const float> samples, float floor) {
  return HWY_DYNAMIC_DISPATCH(TruePeakKernel)(interpolator, samples, floor);
}

}  // namespace loudmill
#endif  // HWY_ONCE

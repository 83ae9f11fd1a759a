#include "analysis/gain/peak_envelope.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "analysis/peak/interpolator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/gain/peak_envelope.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <typename D>
HWY_INLINE void RaiseLanes(D d, std::span<const PeakEnvelope::Taps> phases,
                           const float* samples, float quiet, float* peaks) {
  constexpr size_t kTaps = 2 * PeakEnvelope::kReach;
  const float* window = samples - (PeakEnvelope::kReach - 1);
  auto loudest = hn::Abs(hn::LoadU(d, window + kTaps - 1));
  for (size_t tap = 0; tap < kTaps; tap += hn::Lanes(d)) {
    loudest = hn::Max(loudest, hn::Abs(hn::LoadU(d, window + tap)));
  }
  if (hn::AllTrue(d, hn::Lt(loudest, hn::Set(d, quiet)))) return;

  auto peak = hn::Max(hn::LoadU(d, peaks), hn::Abs(hn::LoadU(d, samples)));
  for (const PeakEnvelope::Taps& taps : phases) {
    auto even = hn::Zero(d);
    auto odd = hn::Zero(d);
    for (size_t tap = 0; tap < kTaps; tap += 2) {
      even =
          hn::MulAdd(hn::Set(d, taps[tap]), hn::LoadU(d, window + tap), even);
      odd = hn::MulAdd(hn::Set(d, taps[tap + 1]),
                       hn::LoadU(d, window + tap + 1), odd);
    }
    peak = hn::Max(peak, hn::Abs(hn::Add(even, odd)));
  }
  hn::StoreU(peak, d, peaks);
}

void RaiseKernel(std::span<const PeakEnvelope::Taps> phases,
                 const float* samples, float quiet, std::span<float> peaks) {
  const hn::CappedTag<float, PeakEnvelope::kReach> d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= peaks.size(); i += hn::Lanes(d)) {
    RaiseLanes(d, phases, samples + i, quiet, &peaks[i]);
  }
  for (; i < peaks.size(); ++i) {
    RaiseLanes(hn::CappedTag<float, 1>(), phases, samples + i, quiet,
               &peaks[i]);
  }
}

}  // namespace loudmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill {
namespace {

constexpr int kLongOversampling = 8;

// A sinc under a Hann window, for the point at `fraction` past sample 0.
PeakEnvelope::Taps LongTapsAt(double fraction) {
  constexpr double kReach = PeakEnvelope::kReach;
  PeakEnvelope::Taps taps;
  for (size_t i = 0; i < taps.size(); ++i) {
    const double angle =
        std::numbers::pi * (static_cast<double>(i) - (kReach - 1) - fraction);
    const double window = std::cos(angle / (2 * kReach));
    taps[i] = static_cast<float>(std::sin(angle) / angle * window * window);
  }
  return taps;
}

}  // namespace

HWY_EXPORT(RaiseKernel);

PeakEnvelope::PeakEnvelope(uint32_t sample_rate_hz) {
  for (int i = 1; i < kLongOversampling; ++i) {
    phases_.push_back(LongTapsAt(static_cast<double>(i) / kLongOversampling));
  }
  const size_t oversampling =
      Interpolator::ForRate(sample_rate_hz).oversampling();
  for (size_t i = 1; i < oversampling; ++i) {
    const auto taps = Interpolator::TapsAt(static_cast<double>(i) /
                                           static_cast<double>(oversampling));
    std::copy(taps.begin(), taps.end(),
              &phases_.emplace_back()[kReach - Interpolator::kReach]);
  }
  for (const Taps& taps : phases_) {
    float gain = 0;
    for (const float tap : taps) gain += std::abs(tap);
    most_gain_ = std::max(most_gain_, gain);
  }
}

void PeakEnvelope::Raise(const float* samples, float floor,
                         std::span<float> peaks) const {
  HWY_DYNAMIC_DISPATCH(RaiseKernel)
  (phases_, samples, floor / most_gain_, peaks);
}

}  // namespace loudmill
#endif

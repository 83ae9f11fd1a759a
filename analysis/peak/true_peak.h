#ifndef ANALYSIS_PEAK_TRUE_PEAK_H_
#define ANALYSIS_PEAK_TRUE_PEAK_H_

#include <cstddef>
#include <span>

#include "analysis/peak/interpolator.h"

namespace loudmill {

// What TruePeakAbove() reads before its samples: the audio that came earlier.
inline constexpr size_t kTruePeakHistoryFrames = Interpolator::kTaps - 1;
// What it may read after them. Any finite values will do.
inline constexpr size_t kTruePeakPaddingFrames = 128;

// The largest magnitude of the oversampled wave, or `floor` if that is more.
// Stretches that provably stay under `floor` are not oversampled, so a high
// floor saves most of the work.
//
// The wave lags `samples` by Interpolator::kReach frames. To reach the end of
// the audio, follow it with kTruePeakHistoryFrames of silence.
float TruePeakAbove(const Interpolator& interpolator,
                    std::span<const float> samples, float floor);

}  // namespace loudmill

#endif  // ANALYSIS_PEAK_TRUE_PEAK_H_

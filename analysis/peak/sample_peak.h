#ifndef ANALYSIS_PEAK_SAMPLE_PEAK_H_
#define ANALYSIS_PEAK_SAMPLE_PEAK_H_

#include <span>

namespace loudmill {

// The largest magnitude; 0 if there is none, and NaN if any sample is NaN.
float SamplePeak(std::span<const float> samples);

// The same, while copying the samples to `copy`.
float CopyWithSamplePeak(std::span<const float> samples, float* copy);

}  // namespace loudmill

#endif  // ANALYSIS_PEAK_SAMPLE_PEAK_H_

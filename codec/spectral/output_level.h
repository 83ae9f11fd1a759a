#ifndef CODEC_SPECTRAL_OUTPUT_LEVEL_H_
#define CODEC_SPECTRAL_OUTPUT_LEVEL_H_

#include <span>

namespace loudmill::spectral {

// 60 dB above full scale. Only broken input gets there, or to infinity or NaN.
inline constexpr float kMaxPlausibleSample = 1000;

// out = in * gain, for a multiple of 16 samples. Returns whether all of `out`
// is within kMaxPlausibleSample.
bool ScaleToOutput(std::span<const float> in, float gain, std::span<float> out);

}  // namespace loudmill::spectral

#endif  // CODEC_SPECTRAL_OUTPUT_LEVEL_H_

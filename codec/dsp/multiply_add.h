// Adding one signal to another, under a gain. All spans of a call are equally
// long.

#ifndef CODEC_DSP_MULTIPLY_ADD_H_
#define CODEC_DSP_MULTIPLY_ADD_H_

#include <span>

namespace loudmill::dsp {

// sum += in * gain.
void AddScaled(std::span<const float> in, float gain, std::span<float> sum);

// sum += in * gains.
void AddProduct(std::span<const float> in, std::span<const float> gains,
                std::span<float> sum);

}  // namespace loudmill::dsp

#endif  // CODEC_DSP_MULTIPLY_ADD_H_

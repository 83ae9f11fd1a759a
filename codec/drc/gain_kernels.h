// The loops that touch every sample. All spans of a call are equally long.

#ifndef CODEC_DRC_GAIN_KERNELS_H_
#define CODEC_DRC_GAIN_KERNELS_H_

#include <span>

namespace loudmill::drc {

// sum += in * gain.
void AddScaled(std::span<const float> in, float gain, std::span<float> sum);

// sum += in * gains.
void AddProduct(std::span<const float> in, std::span<const float> gains,
                std::span<float> sum);

}  // namespace loudmill::drc

#endif  // CODEC_DRC_GAIN_KERNELS_H_

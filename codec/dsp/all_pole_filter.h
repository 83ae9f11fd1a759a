#ifndef CODEC_DSP_ALL_POLE_FILTER_H_
#define CODEC_DSP_ALL_POLE_FILTER_H_

#include <cstddef>
#include <span>

namespace loudmill::dsp {

inline constexpr size_t kMaxAllPoleOrder = 20;
inline constexpr size_t kAllPoleBlock = 8;

// out[n] = in[n] - sum of coefficients[j] * out[n - 1 - j], for TNS and for
// speech synthesis. The kMaxAllPoleOrder values before `out` are its history.
// `count` is a multiple of kAllPoleBlock. `in` may be `out`.
void AllPoleFilter(std::span<const float> coefficients, const float* in,
                   size_t count, float* out);

}  // namespace loudmill::dsp

#endif  // CODEC_DSP_ALL_POLE_FILTER_H_

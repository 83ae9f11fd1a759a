// The encoder's sums of products.

#ifndef CODEC_ALS_ENCODER_CORRELATION_H_
#define CODEC_ALS_ENCODER_CORRELATION_H_

#include <cstddef>
#include <cstdint>
#include <span>

namespace loudmill::als {

// Both functions may touch this many values past the end of their spans.
inline constexpr size_t kKernelPadding = 64;

// correlation[k] is the sum of signal[n] signal[n + k]. Zeros follow the
// signal, and there are at most 32 lags. Every target adds in the same order.
void Autocorrelate(std::span<const double> signal,
                   std::span<double> correlation);

// residuals[n] = samples[n] + ((2^19 + sum of taps[k] samples[n - 1 - k]) >>
// 20). As many samples as there are taps precede `samples`.
void PredictionResiduals(std::span<const int32_t> taps, const int32_t* samples,
                         std::span<int32_t> residuals);

}  // namespace loudmill::als

#endif  // CODEC_ALS_ENCODER_CORRELATION_H_

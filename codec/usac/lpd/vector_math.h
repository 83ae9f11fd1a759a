// The few loops that the linear-prediction core spends its time in.

#ifndef CODEC_USAC_LPD_VECTOR_MATH_H_
#define CODEC_USAC_LPD_VECTOR_MATH_H_

#include <cstddef>
#include <span>

namespace loudmill::usac {

// Fir() and Mix() round `count` up to a multiple of this, at most. Buffers need
// that much room after the last value.
inline constexpr size_t kVectorPadding = 16;

// out[n] = sum of taps[k] * in[n + k].
void Fir(std::span<const float> taps, const float* in, size_t count,
         float* out);

// out[n] = a_gain * a[n] + b_gain * b[n]. `out` may be either input.
void Mix(float a_gain, const float* a, float b_gain, const float* b,
         size_t count, float* out);

struct Products {
  float aa;
  float ab;
  float bb;
};

// The energies and the inner product of exactly `count` values.
Products Correlate(const float* a, const float* b, size_t count);

// out[n] = cos(scale * in[n]), rounded once, for a multiple of 16 values.
void Cosines(std::span<const float> in, double scale, std::span<float> out);

// out[n] = sum of weights[k] * rows[k * count + n], for a multiple of 32
// values.
void WeighRows(std::span<const float> weights, const float* rows, size_t count,
               float* out);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_LPD_VECTOR_MATH_H_

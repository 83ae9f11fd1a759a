#ifndef CODEC_DSP_TRANSPOSE_H_
#define CODEC_DSP_TRANSPOSE_H_

#include <cstddef>

namespace loudmill::dsp {

// out[column * out_stride + row] = in[row * in_stride + column]. `rows` and
// `columns` are multiples of 16, and the matrices must not overlap.
void TransposeMatrix(const float* in, size_t in_stride, size_t rows,
                     size_t columns, float* out, size_t out_stride);

}  // namespace loudmill::dsp

#endif  // CODEC_DSP_TRANSPOSE_H_

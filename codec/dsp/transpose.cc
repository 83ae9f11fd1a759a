#include "codec/dsp/transpose.h"

#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/dsp/transpose.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/dsp/vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::dsp::HWY_NAMESPACE {

void TransposeKernel(const float* in, size_t in_stride, size_t rows,
                     size_t columns, float* out, size_t out_stride) {
  const FloatTag d;
  for (size_t row = 0; row < rows; row += kLanes) {
    for (size_t column = 0; column < columns; column += kLanes) {
      Floats tile[kLanes];
#pragma GCC unroll 16
      for (size_t i = 0; i < kLanes; ++i) {
        tile[i] = hn::LoadU(d, in + (row + i) * in_stride + column);
      }
      Transpose(d, tile);
#pragma GCC unroll 16
      for (size_t i = 0; i < kLanes; ++i) {
        hn::StoreU(tile[i], d, out + (column + i) * out_stride + row);
      }
    }
  }
}

}  // namespace loudmill::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::dsp {

HWY_EXPORT(TransposeKernel);

void TransposeMatrix(const float* in, size_t in_stride, size_t rows,
                     size_t columns, float* out, size_t out_stride) {
  const auto kernel = HWY_DYNAMIC_DISPATCH(TransposeKernel);
  kernel(in, in_stride, rows, columns, out, out_stride);
}

}  // namespace loudmill::dsp
#endif  // HWY_ONCE

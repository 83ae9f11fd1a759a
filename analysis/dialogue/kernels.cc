#include "analysis/dialogue/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/dialogue/kernels.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, kKernelWidth>;
using Vector = hn::Vec<Floats>;

// Five runs at once share each load of the matrix.
void MultiplyFive(const float* inputs, const Matrix& matrix, float* outputs) {
  const Floats d;
  const size_t rows = matrix.rows;
  for (size_t column = 0; column < matrix.columns; column += hn::Lanes(d)) {
    Vector sum0 = hn::Zero(d), sum1 = sum0, sum2 = sum0, sum3 = sum0,
           sum4 = sum0;
    for (size_t row = 0; row < rows; ++row) {
      const Vector weights = hn::LoadU(d, matrix.row(row) + column);
      sum0 = hn::MulAdd(weights, hn::Set(d, inputs[row]), sum0);
      sum1 = hn::MulAdd(weights, hn::Set(d, inputs[rows + row]), sum1);
      sum2 = hn::MulAdd(weights, hn::Set(d, inputs[2 * rows + row]), sum2);
      sum3 = hn::MulAdd(weights, hn::Set(d, inputs[3 * rows + row]), sum3);
      sum4 = hn::MulAdd(weights, hn::Set(d, inputs[4 * rows + row]), sum4);
    }
    hn::StoreU(sum0, d, outputs + column);
    hn::StoreU(sum1, d, outputs + matrix.columns + column);
    hn::StoreU(sum2, d, outputs + 2 * matrix.columns + column);
    hn::StoreU(sum3, d, outputs + 3 * matrix.columns + column);
    hn::StoreU(sum4, d, outputs + 4 * matrix.columns + column);
  }
}

void MultiplyOne(const float* inputs, const Matrix& matrix, float* outputs) {
  const Floats d;
  for (size_t column = 0; column < matrix.columns; column += hn::Lanes(d)) {
    Vector sum = hn::Zero(d);
    for (size_t row = 0; row < matrix.rows; ++row) {
      sum = hn::MulAdd(hn::LoadU(d, matrix.row(row) + column),
                       hn::Set(d, inputs[row]), sum);
    }
    hn::StoreU(sum, d, outputs + column);
  }
}

void MultiplyKernel(std::span<const float> inputs, const Matrix& matrix,
                    float* outputs) {
  const size_t runs = inputs.size() / matrix.rows;
  size_t run = 0;
  for (; run + 5 <= runs; run += 5) {
    MultiplyFive(&inputs[run * matrix.rows], matrix,
                 outputs + run * matrix.columns);
  }
  for (; run < runs; ++run) {
    MultiplyOne(&inputs[run * matrix.rows], matrix,
                outputs + run * matrix.columns);
  }
}

void FilterKernel(std::span<const FilterPoint> points, size_t taps,
                  float* outputs) {
  const Floats d;
  for (const FilterPoint& point : points) {
    Vector sum = hn::Zero(d);
    for (size_t i = 0; i < taps; i += hn::Lanes(d)) {
      sum = hn::MulAdd(hn::LoadU(d, point.samples + i),
                       hn::LoadU(d, point.taps + i), sum);
    }
    *outputs++ = hn::GetLane(hn::SumOfLanes(d, sum));
  }
}

}  // namespace
}  // namespace loudmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill {

HWY_EXPORT(MultiplyKernel);
HWY_EXPORT(FilterKernel);

void Multiply(std::span<const float> inputs, const Matrix& matrix,
              float* outputs) {
  HWY_DYNAMIC_DISPATCH(MultiplyKernel)(inputs, matrix, outputs);
}

void Filter(std::span<const FilterPoint> points, size_t taps, float* outputs) {
  HWY_DYNAMIC_DISPATCH(FilterKernel)(points, taps, outputs);
}

}  // namespace loudmill
#endif  // HWY_ONCE

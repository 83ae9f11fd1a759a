// The two loops in which the speech detector spends its time.

#ifndef ANALYSIS_DIALOGUE_KERNELS_H_
#define ANALYSIS_DIALOGUE_KERNELS_H_

#include <cstddef>
#include <span>
#include <vector>

namespace loudmill {

// Lengths that kernels run along are multiples of this.
inline constexpr size_t kKernelWidth = 16;

constexpr size_t ToKernelWidth(size_t count) {
  return (count + kKernelWidth - 1) / kKernelWidth * kKernelWidth;
}

struct Matrix {
  Matrix(size_t row_count, size_t column_count)
      : rows(row_count),
        columns(ToKernelWidth(column_count)),
        values(rows * columns) {}

  float* row(size_t index) { return &values[index * columns]; }
  const float* row(size_t index) const { return &values[index * columns]; }

  size_t rows;
  size_t columns;
  std::vector<float> values;
};

// Multiplies each run of `matrix.rows` inputs by the matrix, which gives a run
// of `matrix.columns` outputs.
void Multiply(std::span<const float> inputs, const Matrix& matrix,
              float* outputs);

// One output of a polyphase filter.
struct FilterPoint {
  const float* samples;
  const float* taps;
};

// The dot product of each point's samples and taps.
void Filter(std::span<const FilterPoint> points, size_t taps, float* outputs);

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_KERNELS_H_

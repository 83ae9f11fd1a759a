#ifndef CODEC_DSP_FFT_H_
#define CODEC_DSP_FFT_H_

#include <array>
#include <cstddef>
#include <vector>

namespace loudmill::dsp {

// Complex numbers as two arrays, which is how vectors like them.
struct ComplexSpan {
  float* re;
  float* im;
};
struct ConstComplexSpan {
  const float* re;
  const float* im;
};

// The discrete Fourier transform, X[k] = sum of x[n] exp(-2 pi i n k / size),
// unscaled. Swapping `re` and `im` on both sides gives the inverse.
class Fft {
 public:
  static constexpr size_t kMaxSize = 1024;

  // The shared plan for `size`, which is 2^a times 1, 3, 5 or 15, from 2 to
  // kMaxSize. It is built on first use, under a lock: ask once, when
  // configuring.
  static const Fft& OfSize(size_t size);

  explicit Fft(size_t size);

  size_t size() const { return size_; }

  // Transforms size() values. `in` and `out` must not overlap. Any alignment
  // will do, and 64 bytes is fastest.
  void Transform(ConstComplexSpan in, ComplexSpan out) const;

  // Transforms each column of a row-major matrix of size() rows and
  // kBatchColumns columns: the fastest way to do many short transforms.
  // size() * kBatchColumns is at most 2 * kMaxSize.
  static constexpr size_t kBatchColumns = 16;
  void TransformColumns(ConstComplexSpan in, ComplexSpan out) const;

  // What the kernels read.
  struct Twiddles {
    std::vector<float> re;
    std::vector<float> im;
  };

 private:
  size_t size_;
  Twiddles roots_;  // exp(-2 pi i n / size)
  // Those of the first pass in the order of use, for 4, 8 and 16 lanes.
  std::array<Twiddles, 3> first_pass_;
};

}  // namespace loudmill::dsp

#endif  // CODEC_DSP_FFT_H_

#ifndef CODEC_DSP_MDCT_H_
#define CODEC_DSP_MDCT_H_

#include <cstddef>
#include <span>

#include "codec/dsp/fft.h"

namespace loudmill::dsp {

// The DCT-IV and the inverse MDCT of N = size() coefficients. Input and output
// hold N values each and may be the same array. Any alignment will do, and 64
// bytes is fastest.
class Mdct {
 public:
  static constexpr size_t kMinSize = 32;
  static constexpr size_t kMaxSize = 1024;

  // The shared plan for `size`, which is 2^a times 1, 3, 5 or 15, within the
  // limits. It is built on first use, under a lock: ask once, when configuring.
  static const Mdct& OfSize(size_t size);

  explicit Mdct(size_t size);

  size_t size() const { return 2 * fft_.size(); }

  // out[n] = scale * sum of in[k] cos(pi / N (n + 1/2) (k + 1/2)).
  void Dct4(std::span<const float> in, float scale, std::span<float> out) const;

  // The inverse MDCT has 2N samples,
  //   y[n] = scale * sum of spectrum[k] cos(pi / N (n + 1/2 + N/2) (k + 1/2)),
  // where AAC and USAC use scale = 1 / N. The outer quarters mirror the inner
  // ones, so only the middle is written: folded[j] = y[N/2 + j]. Its first half
  // is the block's "head" and its second half the "tail" (see window.h).
  //   y[N/2 - 1 - j] = -folded[j]    y[3N/2 + j] = folded[N - 1 - j]
  void Inverse(std::span<const float> spectrum, float scale,
               std::span<float> folded) const;

 private:
  const Fft& fft_;
  Fft::Twiddles rotation_;  // exp(-i pi (n + 1/8) / N), before and after.
};

}  // namespace loudmill::dsp

#endif  // CODEC_DSP_MDCT_H_

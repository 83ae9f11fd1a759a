// Linear-prediction filters as line spectra, for the speech coders.

#ifndef CODEC_DSP_LINE_SPECTRUM_H_
#define CODEC_DSP_LINE_SPECTRUM_H_

#include <array>
#include <cstddef>

namespace loudmill::dsp {

// `progress` runs from 0 at `before` to 1 at `after`.
template <size_t kOrder>
std::array<float, kOrder> InterpolateLsp(
    const std::array<float, kOrder>& before,
    const std::array<float, kOrder>& after, float progress) {
  std::array<float, kOrder> between;
  for (size_t i = 0; i < kOrder; ++i) {
    between[i] = before[i] * (1 - progress) + after[i] * progress;
  }
  return between;
}

// A(z) without its leading 1, from the cosines of an even number of
// frequencies.
template <size_t kOrder>
std::array<float, kOrder> LspToLpc(const std::array<float, kOrder>& lsp) {
  // The even and the odd frequencies are each the roots of a symmetric
  // polynomial, of which half is kept. The two are built side by side.
  constexpr size_t kHalf = kOrder / 2;
  std::array<std::array<float, 2>, kHalf + 2> storage = {};
  std::array<float, 2>* const terms = &storage[1];
  terms[0] = {1, 1};
#pragma GCC unroll 8
  for (int degree = 1; degree <= int{kHalf}; ++degree) {
#pragma GCC unroll 8
    for (int i = degree; i > 0; --i) {
      for (int side = 0; side < 2; ++side) {
        const float product =
            -2 * lsp[2 * degree - 2 + side] * terms[i - 1][side];
        const float outer = terms[i - 2][side];
        terms[i][side] = i == degree ? product + 2 * outer
                                     : terms[i][side] + (product + outer);
      }
    }
  }
  std::array<float, kOrder> lpc;
  for (size_t i = 1; i <= kHalf; ++i) {
    const float symmetric = terms[i][0] + terms[i - 1][0];
    const float antisymmetric = terms[i][1] - terms[i - 1][1];
    lpc[i - 1] = (symmetric + antisymmetric) / 2;
    lpc[kOrder - i] = (symmetric - antisymmetric) / 2;
  }
  return lpc;
}

}  // namespace loudmill::dsp

#endif  // CODEC_DSP_LINE_SPECTRUM_H_

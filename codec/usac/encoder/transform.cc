#include "codec/usac/encoder/transform.h"

#include <algorithm>

#include "codec/dsp/window.h"

namespace loudmill::usac::encoding {
namespace {

// The decoder's inverse is scaled by 1 / N.
constexpr float kScale = 2;
// The zeros ahead of a short slope.
constexpr int kShortOffset = (kFrameLines - kShortLines) / 2;

// An MDCT is the DCT-IV of the falling half of its window, folded, and then the
// rising half. An MDST takes the same in reverse order, with `mirror` -1.
template <int kLines>
void FoldFalling(const float* __restrict samples, const float* __restrict slope,
                 float mirror, float* __restrict folded) {
  constexpr int kHalf = kLines / 2;
  for (int i = 0; i < kHalf; ++i) {
    folded[i] = -mirror * samples[kLines + kHalf - 1 - i] * slope[kHalf + i] -
                samples[kLines + kHalf + i] * slope[kHalf - 1 - i];
  }
}

template <int kLines>
void FoldRising(const float* __restrict samples, const float* __restrict slope,
                float mirror, float* __restrict folded) {
  for (int i = 0; i < kLines / 2; ++i) {
    folded[kLines / 2 + i] =
        samples[i] * slope[i] -
        mirror * samples[kLines - 1 - i] * slope[kLines - 1 - i];
  }
}

template <int kLines>
void Mdst(const dsp::Mdct& plan, const float* samples, const float* slope,
          std::span<float> lines) {
  FoldFalling<kLines>(samples, slope, -1, lines.data());
  FoldRising<kLines>(samples, slope, -1, lines.data());
  for (float& value : lines.first(kLines / 2)) value = -value;
  std::ranges::reverse(lines);
  plan.Dct4(lines, kScale, lines);
}

}  // namespace

Transform::Transform()
    : long_(dsp::Mdct::OfSize(kFrameLines)),
      short_(dsp::Mdct::OfSize(kShortLines)),
      short_slope_(dsp::SineSlope(kShortLines)) {
  std::ranges::copy(dsp::SineSlope(kFrameLines), slopes_[kSine].begin());
  std::ranges::copy(dsp::KbdSlope(kFrameLines, 4),
                    slopes_[kKaiserBessel].begin());
  slopes_[kShort].fill(1);
  std::fill_n(slopes_[kShort].begin(), kShortOffset, 0.0F);
  std::ranges::copy(short_slope_, &slopes_[kShort][kShortOffset]);
}

void Transform::Long(const float* samples, LongSpectra& mdct,
                     Lines& mdst) const {
  Lines rising = {};
  Lines falling = {};
  for (int overlap = 0; overlap < kOverlaps; ++overlap) {
    FoldRising<kFrameLines>(samples, slopes_[overlap].data(), 1, rising.data());
    long_.Dct4(rising, kScale, mdct.rising[overlap]);
    FoldFalling<kFrameLines>(samples, slopes_[overlap].data(), 1,
                             falling.data());
    long_.Dct4(falling, kScale, mdct.falling[overlap]);
  }
  Mdst<kFrameLines>(long_, samples, slopes_[kKaiserBessel].data(), mdst);
}

void Transform::Short(const float* samples, Lines& mdct, Lines& mdst) const {
  for (int at = 0; at < kFrameLines; at += kShortLines) {
    const float* window = samples + kShortOffset + at;
    const auto lines = std::span(mdct).subspan(at, kShortLines);
    FoldFalling<kShortLines>(window, short_slope_.data(), 1, lines.data());
    FoldRising<kShortLines>(window, short_slope_.data(), 1, lines.data());
    short_.Dct4(lines, kScale, lines);
    Mdst<kShortLines>(short_, window, short_slope_.data(),
                      std::span(mdst).subspan(at, kShortLines));
  }
}

}  // namespace loudmill::usac::encoding

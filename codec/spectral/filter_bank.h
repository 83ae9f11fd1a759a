// Inverse MDCT, windowing and overlap-add (ISO/IEC 23003-3, 7.9).

#ifndef CODEC_SPECTRAL_FILTER_BANK_H_
#define CODEC_SPECTRAL_FILTER_BANK_H_

#include <array>
#include <cstddef>
#include <span>

#include "codec/dsp/mdct.h"
#include "codec/spectral/bands.h"
#include "codec/spectral/ics.h"

namespace loudmill::spectral {

// A frame's transform covers the second half of its own output and the first
// half of the next frame's. That "tail" is kept folded and unwindowed, because
// the next frame decides which slope it gets.
class FilterBank {
 public:
  // `frame_length` is 1024, 960 or 768, or for AAC-LD 512 or 480.
  explicit FilterBank(size_t frame_length);

  // Replaces the slope between short windows of the second shape.
  void set_short_kbd_slope(std::span<const float> slope) {
    short_slopes_[1] = slope;
  }

  // Both spans are a frame long.
  void Synthesize(const Ics& ics, std::span<const float> spectrum,
                  std::span<float> out);

  // Synthesize() without the overlap, for a caller that joins frames itself.
  // Returns the folded first half.
  std::span<const float> Transform(const Ics& ics,
                                   std::span<const float> spectrum);

  std::span<const float> tail() const;

  // The shape of the latest frame's falling slope.
  WindowShape shape() const { return shape_; }

 private:
  using Slopes = std::array<std::span<const float>, 2>;  // By WindowShape.
  using Folded = std::array<float, kMaxFrameLength>;

  void TransformShortWindows(WindowShape shape, std::span<const float> spectrum,
                             std::span<float> folded) const;

  const dsp::Mdct* long_mdct_;
  const dsp::Mdct* short_mdct_;
  Slopes long_slopes_;
  Slopes short_slopes_;
  WindowShape shape_ = WindowShape::kSine;
  bool short_windows_ = false;
  size_t latest_ = 0;
  alignas(64) std::array<Folded, 2> frames_ = {};
};

}  // namespace loudmill::spectral

#endif  // CODEC_SPECTRAL_FILTER_BANK_H_

// The forward MDCT (ISO/IEC 23003-3, 7.9), with every window that a frame may
// take.

#ifndef CODEC_USAC_ENCODER_TRANSFORM_H_
#define CODEC_USAC_ENCODER_TRANSFORM_H_

#include <array>
#include <span>

#include "codec/dsp/mdct.h"
#include "codec/usac/encoder/frame.h"

namespace loudmill::usac::encoding {

// How two frames overlap. Short windows need kShort on both sides.
enum Overlap : int { kSine, kKaiserBessel, kShort };
inline constexpr int kOverlaps = 3;

// The MDCT is linear, so any long window's lines are the sum of those of its
// rising half and those of its falling half.
struct LongSpectra {
  std::array<Lines, kOverlaps> rising;
  std::array<Lines, kOverlaps> falling;
};

class Transform {
 public:
  Transform();

  // Each takes the two frames' worth of samples that a frame's window spans.
  // The MDST is up to its signs; that of a long window is Kaiser-Bessel's.
  void Long(const float* samples, LongSpectra& mdct, Lines& mdst) const;
  void Short(const float* samples, Lines& mdct, Lines& mdst) const;

  // The rising half of a long window.
  std::span<const float> slope(int overlap) const { return slopes_[overlap]; }

 private:
  const dsp::Mdct& long_;
  const dsp::Mdct& short_;
  std::span<const float> short_slope_;
  std::array<Lines, kOverlaps> slopes_;
};

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_TRANSFORM_H_

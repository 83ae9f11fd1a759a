// Transform-coded excitation: an MDCT block whose noise follows the LPC
// filters.

#ifndef CODEC_USAC_LPD_TCX_H_
#define CODEC_USAC_LPD_TCX_H_

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "codec/dsp/mdct.h"
#include "codec/usac/fd/signs.h"
#include "codec/usac/lpd/fac.h"
#include "codec/usac/lpd/lpc.h"

namespace loudmill::usac {

struct TcxBlock {
  int noise_factor = 0;
  int global_gain = 0;
};

// The gains that a TCX block lends to the FAC at either end.
class FacGains {
 public:
  static constexpr size_t kLinesPerGain = 8;

  FacGains() = default;
  FacGains(float gain, std::span<const float> bass_gains, size_t fac_length);

  FacSpectrum Apply(FacSpectrum fac) const;

 private:
  float gain_ = 0;
  size_t bass_lines_ = 0;
  std::array<float, kMaxFacLength / 4> bass_gains_ = {};
};

class TcxSynthesizer {
 public:
  explicit TcxSynthesizer(size_t frame_length);

  // Turns the quantised `lines`, a quarter, a half or all of a frame, into
  // `folded` samples (see dsp::Mdct::Inverse). `start` and `end` are the
  // filters at its edges. `lines` is left changed.
  FacGains Synthesize(const TcxBlock& block, const Lpc& start, const Lpc& end,
                      NoiseGenerator& noise, std::span<float> lines,
                      std::span<float> folded) const;

 private:
  static constexpr size_t kMaxShapingBands = 64;
  using Envelope = std::array<float, kMaxShapingBands>;

  Envelope NoiseAttenuation(const Lpc& lpc) const;
  void ShapeNoise(const Lpc& start, const Lpc& end,
                  std::span<float> lines) const;

  size_t frame_length_;
  size_t shaping_bands_;
  std::array<const dsp::Mdct*, 3> mdcts_;  // Shortest first.
  // For each power of z, its real and then its imaginary part in each band.
  const std::vector<float>* delays_;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_LPD_TCX_H_

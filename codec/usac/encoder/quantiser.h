// Rate-distortion quantisation, in three steps: a step size for each band, each
// pair of lines against the arithmetic coder's own contexts, and then the scale
// factors and noise filling that best rebuild the spectrum from those lines.

#ifndef CODEC_USAC_ENCODER_QUANTISER_H_
#define CODEC_USAC_ENCODER_QUANTISER_H_

#include <array>
#include <cstdint>

#include "codec/spectral/scaling.h"
#include "codec/usac/encoder/arithmetic_encoder.h"
#include "codec/usac/encoder/frame.h"

namespace loudmill::usac::encoding {

struct QuantisedSpectrum {
  std::array<int16_t, kFrameLines> lines;
  spectral::ScaleFactors factors;
  int max_band;
  int noise_level;
  int noise_offset;
};

// `ics.max_band` is the most that may be coded. `context` is as the frame will
// find it.
void Quantise(const WeightedSpectrum& spectrum, const Ics& ics, float precision,
              bool fills_noise, SpectralContext context,
              QuantisedSpectrum& quantised);

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_QUANTISER_H_

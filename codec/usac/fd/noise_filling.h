// Noise filling (ISO/IEC 23003-3, 7.2).

#ifndef CODEC_USAC_FD_NOISE_FILLING_H_
#define CODEC_USAC_FD_NOISE_FILLING_H_

#include <span>

#include "codec/spectral/ics.h"
#include "codec/spectral/scaling.h"
#include "codec/usac/fd/signs.h"

namespace loudmill::usac {

struct NoiseFilling {
  int level = 0;   // noise_level, 0 to 7; 0 is silent.
  int offset = 0;  // noise_offset, 0 to 31.
};

// ScaleBands(), after putting noise in place of the upper lines that are zero.
void FillAndScaleBands(const spectral::Ics& ics,
                       const spectral::ScaleFactors& factors,
                       NoiseFilling filling, NoiseGenerator& noise,
                       std::span<float> spectrum);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_NOISE_FILLING_H_

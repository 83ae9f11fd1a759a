// Noise filling (ISO/IEC 23003-3, 7.2) and the gains of the scale factors.

#ifndef CODEC_USAC_FD_SCALING_H_
#define CODEC_USAC_FD_SCALING_H_

#include <span>

#include "codec/usac/fd/ics.h"
#include "codec/usac/fd/scale_factors.h"
#include "codec/usac/fd/signs.h"

namespace loudmill::usac {

struct NoiseFilling {
  int level = 0;   // noise_level, 0 to 7; 0 is silent.
  int offset = 0;  // noise_offset, 0 to 31.
};

// Multiplies each band by the gain of its scale factor.
void ScaleBands(const Ics& ics, const ScaleFactors& factors,
                std::span<float> spectrum);

// ScaleBands(), after putting noise in place of the upper lines that are zero.
void FillAndScaleBands(const Ics& ics, const ScaleFactors& factors,
                       NoiseFilling filling, NoiseGenerator& noise,
                       std::span<float> spectrum);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_SCALING_H_

// The trained tables of the linear-prediction core.

#ifndef CODEC_USAC_LPD_TABLES_H_
#define CODEC_USAC_LPD_TABLES_H_

#include <array>

namespace loudmill::usac {

// The first stage of an absolute LPC filter: line spectral frequencies on a
// scale where 6400 is half the sample rate.
extern const std::array<std::array<float, 16>, 256> kLsfCodebook;

struct AcelpGains {
  float pitch;
  float code_correction;
};
extern const std::array<AcelpGains, 128> kAcelpGains;

// One side of the pitch interpolator, in quarters of a sample from its centre.
extern const std::array<float, 65> kPitchInterpolator;

// One side of the bass post-filter's low-pass, from its centre.
extern const std::array<float, 13> kBassLowPass;

}  // namespace loudmill::usac

#endif  // CODEC_USAC_LPD_TABLES_H_

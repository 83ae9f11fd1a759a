// HVXC's codebooks (ISO/IEC 14496-3, subpart 2).

#ifndef CODEC_PARAMETRIC_HVXC_TABLES_H_
#define CODEC_PARAMETRIC_HVXC_TABLES_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "audio/status.h"

namespace loudmill::parametric {

struct Codebook {
  std::span<const int16_t> values;
  size_t dimension;
  int fraction_bits;

  float At(size_t index, size_t component = 0) const {
    return static_cast<float>(values[index * dimension + component]) /
           static_cast<float>(1 << fraction_bits);
  }

  // Adds `gain` times a vector to the start of `out`.
  void Add(size_t index, float gain, std::span<float> out) const {
    for (size_t i = 0; i < dimension; ++i) out[i] += gain * At(index, i);
  }
};

// Line spectral frequencies, where 1 is half the sample rate. The steps are 64
// vectors for the lower five, then 16 for the upper five.
extern const Codebook kLsps;
extern const Codebook kLspSteps;
extern const Codebook kPredictedLspSteps;
extern const Codebook kLspRefinements;

// The spectral envelope of voiced frames, and corrections to its first
// harmonics.
extern const Codebook kEnvelopeGains;
extern const Codebook kEnvelopeShapes0;
extern const Codebook kEnvelopeShapes1;
extern const Codebook kRefinements0;
extern const Codebook kRefinements1;
extern const Codebook kRefinements2;
extern const Codebook kRefinements3;

// The excitation of unvoiced frames, by halves and by quarters.
extern const Codebook kNoiseGains;
extern const Codebook kNoiseShapes;
extern const Codebook kFineNoiseGains;
extern const Codebook kFineNoiseShapes;

}  // namespace loudmill::parametric

#endif  // CODEC_PARAMETRIC_HVXC_TABLES_H_

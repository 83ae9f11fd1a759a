// HILN's variable-length codes (ISO/IEC 14496-3, subpart 7).

#ifndef CODEC_PARAMETRIC_HILN_CODES_H_
#define CODEC_PARAMETRIC_HILN_CODES_H_

#include <cstddef>

#include "audio/bit_reader.h"

namespace loudmill::parametric {

// Changes from the previous frame, in steps of their quantisers.
int ReadLineFrequencyChange(BitReader& bits);
int ReadFundamentalChange(BitReader& bits);
int ReadAmplitudeChange(BitReader& bits);

int ReadStretch(BitReader& bits);

// A number below `range`, by halving the range where half of the likelihood
// lies. New lines come in rising order, so the step to the next one is likely
// to be smaller the more are left.
int ReadFrequencyStep(BitReader& bits, int range, size_t lines_left);
int ReadAmplitudeStep(BitReader& bits, int range);

// The quantiser of one log area ratio.
struct RatioQuantizer {
  double mean;
  double correlation;  // With the previous frame's.
  double step;
  int fine_bits;
  bool has_zero;

  // What is to be added to the prediction.
  double Read(BitReader& bits) const;
};

RatioQuantizer HarmonicRatioQuantizer(size_t index);
RatioQuantizer NoiseRatioQuantizer(size_t index);

}  // namespace loudmill::parametric

#endif  // CODEC_PARAMETRIC_HILN_CODES_H_

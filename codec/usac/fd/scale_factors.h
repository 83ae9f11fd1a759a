#ifndef CODEC_USAC_FD_SCALE_FACTORS_H_
#define CODEC_USAC_FD_SCALE_FACTORS_H_

#include <cstdint>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/usac/fd/bands.h"
#include "codec/usac/fd/ics.h"

namespace loudmill::usac {

// A band's gain is 2^((scale factor - 100) / 4).
using ScaleFactors = PerBand<uint8_t>;

// One hcod_sf codeword, as a difference from -60 to 60.
int ReadScaleFactorStep(BitReader& bits);

// scale_factor_data(). The first band takes `global_gain`.
absl::Status ParseScaleFactors(BitReader& bits, const Ics& ics, int global_gain,
                               ScaleFactors& factors);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_SCALE_FACTORS_H_

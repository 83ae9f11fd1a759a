#ifndef CODEC_USAC_SBR_PRE_FLATTENING_H_
#define CODEC_USAC_SBR_PRE_FLATTENING_H_

#include <span>

#include "codec/usac/sbr/qmf.h"

namespace loudmill::usac::sbr {

// bs_sbr_preprocessing: the gains that take the coarse slope, a cubic in dB,
// out of the lowest `bands` bands before they are patched.
BandValues FlatteningGains(std::span<const QmfSlot> slots, int bands);

}  // namespace loudmill::usac::sbr

#endif  // CODEC_USAC_SBR_PRE_FLATTENING_H_

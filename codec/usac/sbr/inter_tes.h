#ifndef CODEC_USAC_SBR_INTER_TES_H_
#define CODEC_USAC_SBR_INTER_TES_H_

#include <span>

#include "codec/usac/sbr/bands.h"
#include "codec/usac/sbr/qmf.h"

namespace loudmill::usac::sbr {

// Inter-subband-sample temporal envelope shaping: within one envelope, gives
// the bands in `range` the contour in time of those below, and keeps their
// energy. `mode` is bs_inter_temp_shape_mode, 1 to 3.
void ShapeInTime(const QmfSlot* low, BandRange range, int mode,
                 std::span<QmfSlot> high);

}  // namespace loudmill::usac::sbr

#endif  // CODEC_USAC_SBR_INTER_TES_H_

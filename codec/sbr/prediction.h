// Second-order linear prediction along time in each QMF band: ISO/IEC 14496-3,
// 4.6.18.6.2. Both functions read up to SlotBuffer::kSlotsBefore slots before
// their source.

#ifndef CODEC_SBR_PREDICTION_H_
#define CODEC_SBR_PREDICTION_H_

#include <span>

#include "codec/sbr/bands.h"
#include "codec/sbr/layout.h"
#include "codec/sbr/qmf.h"

namespace loudmill::sbr {

// For each band, y[n] = gain x[n] + one_back x[n - 1] + two_back x[n - 2].
struct BandFilters {
  BandValues gain;
  QmfSlot one_back;
  QmfSlot two_back;
};

// The prediction error filters of the bands in `range`, by the covariance
// method. A band with a wild solution is passed through.
void FitWhiteningFilters(std::span<const QmfSlot> slots, BandRange range,
                         BandFilters& filters);

// Filters a patch's source into its target. `filters` is by target band.
void FilterPatch(const QmfSlot* source, const Patch& patch,
                 const BandFilters& filters, std::span<QmfSlot> out);

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_PREDICTION_H_

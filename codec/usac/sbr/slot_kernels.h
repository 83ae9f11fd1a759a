// Sums and copies over runs of QMF slots.

#ifndef CODEC_USAC_SBR_SLOT_KERNELS_H_
#define CODEC_USAC_SBR_SLOT_KERNELS_H_

#include <span>

#include "codec/usac/sbr/bands.h"
#include "codec/usac/sbr/qmf.h"

namespace loudmill::usac::sbr {

// The mean energy of each band in `range`. Other values of `out` may change.
void MeanEnergies(std::span<const QmfSlot> slots, BandRange range,
                  BandValues& out);

// The energy of each slot within `range`.
void SlotEnergies(std::span<const QmfSlot> slots, BandRange range, float* out);

// Multiplies the bands in `range` of each slot by that slot's gain.
void ScaleSlots(const float* gains, BandRange range, std::span<QmfSlot> slots);

// Takes `low` below `range`, `high` within it, and zero above it.
void JoinBands(const QmfSlot* low, const QmfSlot* high, BandRange range,
               std::span<QmfSlot> out);

}  // namespace loudmill::usac::sbr

#endif  // CODEC_USAC_SBR_SLOT_KERNELS_H_

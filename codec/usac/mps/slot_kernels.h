// Energies and sums of single hybrid slots, for temporal shaping.

#ifndef CODEC_USAC_MPS_SLOT_KERNELS_H_
#define CODEC_USAC_MPS_SLOT_KERNELS_H_

#include "codec/usac/mps/bands.h"

namespace loudmill::usac::mps {

// The energy in each band of `slot`, plus `other` unless that is null.
void BandEnergies(const HybridSlot& slot, const HybridSlot* other,
                  HybridValues& out);

// The sum of those energies, each times its weight.
float WeightedEnergy(const HybridSlot& slot, const HybridSlot* other,
                     const HybridValues& weights);

// Multiplies each band by fixed + varying * gain.
struct BandScaling {
  HybridValues fixed;
  HybridValues varying;
};
void ScaleBands(const BandScaling& scaling, float gain, HybridSlot& slot);

void AddSlot(const HybridSlot& slot, HybridSlot& sum);

}  // namespace loudmill::usac::mps

#endif  // CODEC_USAC_MPS_SLOT_KERNELS_H_

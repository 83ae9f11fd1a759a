// Applies the upmix, interpolated from point to point.

#ifndef CODEC_USAC_MPS_MIXER_H_
#define CODEC_USAC_MPS_MIXER_H_

#include <span>

#include "codec/usac/mps/bands.h"
#include "codec/usac/mps/upmix_track.h"

namespace loudmill::usac::mps {

// Multiplies by UpmixPoint::downmix_gains.
void ScaleDownmix(std::span<const UpmixPoint> points, const BandMap& map,
                  std::span<HybridSlot> downmix);

// Each is a frame of slots.
struct MixBuffers {
  const HybridSlot* downmix;
  const HybridSlot* residual;  // Null without residual coding.
  const HybridSlot* decorrelated;
  HybridSlot* direct;
  // What stems from `decorrelated`. If this is null, `direct` includes it.
  HybridSlot* diffuse;
};

void MixChannel(std::span<const UpmixPoint> points, const BandMap& map,
                int channel, const MixBuffers& buffers);

}  // namespace loudmill::usac::mps

#endif  // CODEC_USAC_MPS_MIXER_H_

// Where each part of the high band comes from, and the limiter bands that
// follow from that.

#ifndef CODEC_USAC_SBR_PATCHES_H_
#define CODEC_USAC_SBR_PATCHES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "codec/usac/config.h"
#include "codec/usac/sbr/bands.h"

namespace loudmill::usac::sbr {

struct Patch {
  BandRange target;
  int distance;  // The source lies this many bands lower.
};

// ISO/IEC 14496-3, 4.6.18.6.3. The patches start at the crossover and follow
// one another; one or two bands may be left over at the top.
absl::StatusOr<std::vector<Patch>> MakePatches(const BandTables& bands,
                                               uint32_t sample_rate_hz);

// Where the harmonic transposer changes order: order 2 fills the bands between
// the first two borders, and so on. 4:1 SBR has up to two more ranges above
// order 4, filled with copies. The last border can fall short of the top.
std::vector<int> MakeHarmonicBorders(const BandTables& bands, SbrRatio ratio);

// ISO/IEC 14496-3, 4.6.18.3.2.3. `density` is bs_limiter_bands.
Partition MakeLimiterBands(const Partition& low_resolution,
                           std::span<const int> patch_starts, int density);

}  // namespace loudmill::usac::sbr

#endif  // CODEC_USAC_SBR_PATCHES_H_

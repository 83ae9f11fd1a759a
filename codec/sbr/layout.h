#ifndef CODEC_SBR_LAYOUT_H_
#define CODEC_SBR_LAYOUT_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "codec/sbr/bands.h"
#include "codec/sbr/config.h"

namespace loudmill::sbr {

// Where each part of the high band comes from, and the limiter bands that
// follow from that.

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

// A frame has 16 time slots, and its last envelope may reach 3 further.
inline constexpr int kTimeSlots = 16;
inline constexpr int kOverhangTimeSlots = 3;

// The QMF slots in one time slot.
constexpr int SlotRate(SbrRatio ratio) {
  return ratio == SbrRatio::kFourToOne ? 4 : 2;
}

// The QMF bands that the core's signal spans.
constexpr int CoreBands(SbrRatio ratio) {
  if (ratio == SbrRatio::kFourToOne) return 16;
  return ratio == SbrRatio::kEightToThree ? 24 : 32;
}

// What stays the same for an element throughout a stream.
struct Setup {
  uint32_t sample_rate_hz;  // Of the output.
  SbrRatio ratio;
  SbrConfig config;
  int time_slots = kTimeSlots;  // 15 over a core of 960 samples.
};

// All that follows from a header and a crossover.
struct Layout {
  SbrHeader header;
  int crossover_index = 0;  // bs_xover_band.
  BandTables bands;
  std::vector<Patch> patches;
  Partition patch_limiter;
  // These two only with harmonic SBR.
  std::vector<int> harmonic_borders;
  Partition harmonic_limiter;
};

absl::StatusOr<Layout> MakeLayout(const Setup& setup, const SbrHeader& header,
                                  int crossover_index);

// Whether the change from `layout` to the others resets the decoder.
bool MovesBands(const Layout& layout, const SbrHeader& header,
                int crossover_index);

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_LAYOUT_H_

#ifndef CODEC_USAC_SBR_LAYOUT_H_
#define CODEC_USAC_SBR_LAYOUT_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "codec/usac/config.h"
#include "codec/usac/sbr/bands.h"
#include "codec/usac/sbr/patches.h"

namespace loudmill::usac::sbr {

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

}  // namespace loudmill::usac::sbr

#endif  // CODEC_USAC_SBR_LAYOUT_H_

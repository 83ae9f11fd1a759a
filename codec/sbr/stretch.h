// The core of the QMF harmonic transposer. For order T it takes grains of a
// narrow source band at T/2 times the speed, multiplies their phase by T, keeps
// their magnitude, and overlaps them at twice the spacing.

#ifndef CODEC_SBR_STRETCH_H_
#define CODEC_SBR_STRETCH_H_

#include <array>

#include "codec/sbr/bands.h"
#include "codec/sbr/time_row.h"
#include "codec/sbr/transposer_bank.h"

namespace loudmill::sbr {

// A QMF band over a frame, from step 0 of its rows: the even and the odd slots.
using SlotRows = std::array<ComplexRow, 2>;

// What a frame's cross products add to the next frame, by parity of the slot.
struct CrossOverhang {
  static constexpr int kSteps = 4;
  std::array<std::array<float, kSteps>, 2> re;
  std::array<std::array<float, kSteps>, 2> im;
};

struct StretchJob {
  int order;  // 2 to 4.
  BandRange targets;
  int steps;
  float pitch_in_bands;  // Narrow ones. Below 1 there are no cross products.
};

// `overhangs` and `out` are by QMF band.
void Stretch(const TransposerBank& bank, const StretchJob& job,
             CrossOverhang* overhangs, SlotRows* out);

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_STRETCH_H_

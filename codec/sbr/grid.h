// How a frame is divided in time: sbr_grid() and pvc_grid().

#ifndef CODEC_SBR_GRID_H_
#define CODEC_SBR_GRID_H_

#include <array>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/sbr/layout.h"

namespace loudmill::sbr {

inline constexpr int kMaxEnvelopes = 8;
inline constexpr int kMaxNoiseFloors = 2;

struct Grid {
  int noise_floors() const { return envelopes > 1 ? 2 : 1; }
  int start() const { return borders[0]; }
  int end() const { return borders[envelopes]; }

  int envelopes = 1;
  std::array<int, kMaxEnvelopes + 1> borders = {};  // In time slots.
  std::array<bool, kMaxEnvelopes> high_resolution = {};
  // The first envelope of the second noise floor; `envelopes` if none.
  int second_noise_envelope = 1;
  // The envelope that starts with a transient: -1 for none, and `envelopes`
  // for the next frame's first.
  int transient_envelope = -1;
  // One envelope between fixed borders is always coded in 1.5 dB steps.
  bool forces_fine_steps = false;
};

absl::StatusOr<Grid> ParseGrid(BitReader& bits, int time_slots = kTimeSlots);

// The envelopes of this grid are those of the noise floors. It begins at
// `start`, where the previous frame's ended.
absl::StatusOr<Grid> ParsePvcGrid(BitReader& bits, int start);

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_GRID_H_

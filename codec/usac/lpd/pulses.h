// ACELP's algebraic codebooks: unit pulses on four interleaved tracks.

#ifndef CODEC_USAC_LPD_PULSES_H_
#define CODEC_USAC_LPD_PULSES_H_

#include <array>
#include <cstddef>
#include <cstdint>

#include "audio/bit_reader.h"

namespace loudmill::usac {

inline constexpr int kSubframeLength = 64;

struct Pulse {
  uint8_t position;
  int8_t sign;
};

// Pulses in the same place add up.
struct Pulses {
  size_t count = 0;
  std::array<Pulse, 16> items;
};

// icb_index, whose size acelp_core_mode (0 to 7) sets.
Pulses ReadPulses(BitReader& bits, int core_mode);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_LPD_PULSES_H_

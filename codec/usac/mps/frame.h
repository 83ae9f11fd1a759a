// What Mps212Data() says about one frame.

#ifndef CODEC_USAC_MPS_FRAME_H_
#define CODEC_USAC_MPS_FRAME_H_

#include <array>
#include <cstdint>
#include <span>

#include "codec/usac/mps/bands.h"
#include "codec/usac/mps/entropy.h"

namespace loudmill::usac::mps {

// Eight can be sent, and one more is added if they end before the frame does.
inline constexpr int kMaxParameterSets = 9;

// An IPD index counts sixteenths of a turn.
inline constexpr int kIpdSteps = 16;

// The parameters that hold at one slot, in fine quantisation.
struct ParameterSet {
  int slot = 0;
  Indices cld = {};  // -15 to 15.
  Indices icc = {};  // 0 to 7.
  Indices ipd = {};
  bool coarse_ipd = false;
  uint32_t smoothed_bands = 0;  // Band 0 in the lowest bit.
  int smoothing_slots = 256;
};

struct Frame {
  static constexpr int8_t kNoTransient = -1;

  std::span<ParameterSet> sets() {
    return std::span(all_sets).first(set_count);
  }
  std::span<const ParameterSet> sets() const {
    return std::span(all_sets).first(set_count);
  }

  int set_count = 1;
  std::array<ParameterSet, kMaxParameterSets> all_sets = {};
  bool has_phases = false;
  bool smooths_phases = false;
  // By output channel, for subband temporal processing and guided shaping.
  std::array<bool, 2> shaped = {};
  std::array<std::array<float, kMaxSlots>, 2> envelope_ratios = {};
  // For transient steering, by slot, in eighths of a turn.
  bool has_transients = false;
  std::array<int8_t, kMaxSlots> transient_phases = {};
};

}  // namespace loudmill::usac::mps

#endif  // CODEC_USAC_MPS_FRAME_H_

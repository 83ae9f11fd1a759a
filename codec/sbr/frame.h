// What one frame says about one channel, dequantised.

#ifndef CODEC_SBR_FRAME_H_
#define CODEC_SBR_FRAME_H_

#include <array>
#include <cstdint>
#include <optional>

#include "codec/sbr/bands.h"
#include "codec/sbr/grid.h"
#include "codec/sbr/layout.h"
#include "codec/sbr/qmf.h"

namespace loudmill::sbr {

// A set of QMF bands, band 0 in the lowest bit.
using BandSet = uint64_t;

constexpr BandSet BandsBelow(int band) {
  return band < kQmfBands ? (BandSet{1} << band) - 1 : ~BandSet{0};
}

// pvc_envelope(), which stands in for the envelopes.
struct PvcFrame {
  static constexpr int kNoSinePosition = 31;

  int mode = 1;  // bs_pvc_mode.
  bool short_smoothing = false;
  std::array<uint8_t, kTimeSlots> ids = {};
  // The time slot where new sines start; none if bs_add_harmonic_flag is 0.
  std::optional<int> sine_position = {};
};

struct ChannelFrame {
  bool harmonic_patching = false;
  int pitch_in_bins = 0;
  bool pre_flattening = false;
  Grid grid;
  std::array<uint8_t, kMaxNoiseBands> inverse_filtering = {};
  // By envelope and by band of that envelope's resolution.
  std::array<BandValues, kMaxEnvelopes> energies = {};
  std::array<uint8_t, kMaxEnvelopes> tes_modes = {};  // 0 is off.
  // The ratio of noise to signal energy.
  std::array<std::array<float, kMaxNoiseBands>, kMaxNoiseFloors> noise_floors =
      {};
  BandSet sines = 0;
  std::optional<PvcFrame> pvc = {};
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_FRAME_H_

// HVXC's frames, in the plain and the error-resilient syntax.

#ifndef CODEC_PARAMETRIC_HVXC_FRAME_H_
#define CODEC_PARAMETRIC_HVXC_FRAME_H_

#include <array>
#include <cstddef>
#include <optional>

#include "codec/mpeg4/parametric_config.h"
#include "codec/parametric/categories.h"

namespace loudmill::parametric {

// How a frame is coded.
struct HvxcCoding {
  using Rate = mpeg4::HvxcConfig::Rate;

  mpeg4::HvxcConfig base;
  bool has_second_layer = false;

  // What the layers come to.
  Rate rate() const { return has_second_layer ? Rate::k4000 : base.rate; }
  // At a variable rate: whether unvoiced frames name their noise, and the
  // background is updated. The syntax of 2 kbit/s has neither.
  bool describes_noise() const {
    return base.is_scalable || rate() != Rate::k2000;
  }
};

// The codebook indices of 20 ms.
struct HvxcFrame {
  struct Excitation {
    int shape = 0;
    int gain = 0;
  };

  // 0 is unvoiced. From 1 to 3 there is ever less noise among the harmonics.
  int voicing = 0;
  // A pause, at a variable rate. Only an update has frequencies and a gain.
  bool is_background = false;
  bool is_update = false;

  int lsp = 0;
  std::array<int, 2> lsp_steps = {};
  bool predicts_lsp = false;
  std::optional<int> lsp_refinement;

  int pitch_lag = 0;  // In samples.
  std::array<int, 2> envelope_shapes = {};
  int envelope_gain = 0;
  std::array<Excitation, 2> halves = {};

  // Above 2 kbit/s: so many of the envelope's refinements, or of the quarters.
  size_t fine_count = 0;
  std::array<int, 4> refinements = {};
  std::array<Excitation, 4> quarters = {};
};

// Every string of bits is a frame: the caller looks for an overrun.
// `second_layer` is read only if the coding has one.
HvxcFrame ReadHvxcFrame(const HvxcCoding& coding, Categories base,
                        Categories second_layer);

}  // namespace loudmill::parametric

#endif  // CODEC_PARAMETRIC_HVXC_FRAME_H_

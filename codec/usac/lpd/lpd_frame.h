// lpd_channel_stream(): a frame of four quarters, each ACELP or part of a TCX
// block.

#ifndef CODEC_USAC_LPD_LPD_FRAME_H_
#define CODEC_USAC_LPD_LPD_FRAME_H_

#include <array>
#include <cstddef>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/spectral/bands.h"
#include "codec/usac/fd/arithmetic_decoder.h"
#include "codec/usac/lpd/acelp.h"
#include "codec/usac/lpd/fac.h"
#include "codec/usac/lpd/lpc.h"
#include "codec/usac/lpd/tcx.h"

namespace loudmill::usac {

inline constexpr size_t kQuarters = 4;

struct LpdBlock {
  bool is_acelp = false;
  size_t first_quarter = 0;
  size_t quarters = 1;
  FacSpectrum fac;  // At its start.
  AcelpBlock acelp;
  TcxBlock tcx;
};

struct LpdFrame {
  bool bass_postfilter = false;
  bool after_frequency_domain = false;  // core_mode_last is 0.
  size_t block_count = 0;
  std::array<LpdBlock, kQuarters> blocks;
  std::array<Lsf, kQuarters + 1> lsfs = {};  // At the edges of the blocks.
  // The quantised lines of each TCX block, where its samples will be.
  alignas(64) std::array<float, spectral::kMaxFrameLength> lines = {};
};

struct LpdSetup {
  size_t frame_length;
  PitchRange pitch;
};

// `frame.lsfs[0]` must hold the previous frame's last filter.
absl::Status ParseLpdFrame(BitReader& bits, const LpdSetup& setup,
                           bool independent, ArithmeticDecoder& arithmetic,
                           LpdFrame& frame);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_LPD_LPD_FRAME_H_

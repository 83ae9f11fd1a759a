// Joint stereo (ISO/IEC 23003-3, 7.7): left and right, mid and side, or a
// downmix and what it does not predict, band by band.

#ifndef CODEC_USAC_ENCODER_STEREO_H_
#define CODEC_USAC_ENCODER_STEREO_H_

#include <array>
#include <cstdint>
#include <span>

#include "audio/bit_writer.h"
#include "codec/usac/encoder/frame.h"

namespace loudmill::usac::encoding {

// alpha_q_re of each two bands, in tenths.
using Alphas = std::array<int8_t, (kMaxBands + 1) / 2>;

struct StereoCoding {
  enum class Mode { kNone, kMidSide, kPrediction };

  Mode mode = Mode::kNone;
  bool from_side = false;  // pred_dir
  // For each window group, bit b is set if band b is coded jointly.
  std::array<uint64_t, kShortWindows> masks = {};
  std::array<Alphas, kShortWindows> alphas = {};
};

// Chooses the cheapest coding, and turns `pair` and its weights into it.
StereoCoding JoinChannels(const Ics& ics, float precision,
                          std::span<WeightedSpectrum, 2> pair);

// From ms_mask_present on. `ics.max_band` is the larger of the two channels'.
// `history` is what the decoder keeps from frame to frame.
void WriteStereo(const StereoCoding& coding, const Ics& ics, bool independent,
                 Alphas& history, BitWriter& bits);

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_STEREO_H_

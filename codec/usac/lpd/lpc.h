// Linear-prediction filters: their coding, and their forms.

#ifndef CODEC_USAC_LPD_LPC_H_
#define CODEC_USAC_LPD_LPC_H_

#include <array>
#include <cstddef>

#include "absl/status/status.h"
#include "audio/bit_reader.h"

namespace loudmill::usac {

inline constexpr size_t kLpcOrder = 16;

// Line spectral frequencies, rising, where 6400 is half the sample rate.
using Lsf = std::array<float, kLpcOrder>;
// Their cosines, in which filters are interpolated.
using Lsp = std::array<float, kLpcOrder>;
// A(z) without its leading 1.
using Lpc = std::array<float, kLpcOrder>;
// A(z) (1 - 0.68 / z) without its leading 1. The core models pre-emphasised
// speech, so this one filter leads from the output to the excitation and back.
using SpeechFilter = std::array<float, kLpcOrder + 1>;

// Which filters lpc_data() holds besides LPC4.
struct CodedFilters {
  bool lpc0 = false;
  bool lpc1 = false;
  bool lpc2 = false;
  bool lpc3 = false;
};

// lpc_data(): the filters at the five edges of a frame's quarters. `lsfs[0]`
// must hold the previous frame's last one.
absl::Status ParseLpcData(BitReader& bits, CodedFilters coded,
                          std::array<Lsf, 5>& lsfs);

// The filter of a flat spectrum, for when there is no previous frame.
Lsf FlatLsf();

Lsp ToLsp(const Lsf& lsf);
SpeechFilter WithPreEmphasis(const Lpc& lpc);
// A(z / 0.92), the shape of the coding noise.
Lpc Weighted(const Lpc& lpc);

// 1 when the filter stays the same, falling to 0 as it moves.
float Stability(const Lsf& before, const Lsf& after);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_LPD_LPC_H_

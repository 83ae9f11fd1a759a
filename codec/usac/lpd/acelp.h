// Algebraic code-excited linear prediction, for a quarter of a frame.

#ifndef CODEC_USAC_LPD_ACELP_H_
#define CODEC_USAC_LPD_ACELP_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "audio/bit_reader.h"
#include "codec/usac/lpd/lpc.h"

namespace loudmill::usac {

// ACELP's algebraic codebooks: unit pulses on four interleaved tracks.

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

// How far the pitch interpolator reaches to each side of the lag.
inline constexpr int kPitchReach = 16;

// The lags, in samples, that a core's sample rate allows.
struct PitchRange {
  explicit PitchRange(uint32_t core_rate_hz);

  int min;
  int first_half_step;  // Shorter lags come in quarters of a sample.
  int max;
};

struct AcelpSubframe {
  int lag_quarters = 0;
  bool smooth_pitch = false;  // The inverse of ltp_filtering_flag.
  Pulses pulses;
  int gain_index = 0;

  // Halves round down.
  int whole_lag() const { return (lag_quarters + 1) / 4; }
};

struct AcelpBlock {
  int energy_index = 0;  // mean_energy
  size_t subframe_count = 0;
  std::array<AcelpSubframe, 4> subframes;
};

// acelp_coding(), of three or four subframes.
void ParseAcelp(BitReader& bits, int core_mode, const PitchRange& pitch,
                size_t subframe_count, AcelpBlock& block);

// Writes `count` samples of the excitation one lag ago, which may be samples
// just written, and up to kVectorPadding more of no meaning.
void RepeatPitch(int lag_quarters, int count, float* excitation);

class AcelpSynthesizer {
 public:
  // Continues `excitation` and `speech` by the block's length, reading what
  // comes before both. The filter moves from `start` to `end` on the way.
  void Synthesize(const AcelpBlock& block, const Lsp& start, const Lsp& end,
                  float stability, float* excitation, float* speech);

 private:
  using Subframe = std::span<float, kSubframeLength>;

  void Excite(const AcelpSubframe& subframe, float mean_amplitude,
              float stability, float* excitation, Subframe enhanced);

  float steady_code_gain_ = 0;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_LPD_ACELP_H_

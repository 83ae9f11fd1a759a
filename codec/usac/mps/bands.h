// Hybrid bands, and the parameter bands that group them.

#ifndef CODEC_USAC_MPS_BANDS_H_
#define CODEC_USAC_MPS_BANDS_H_

#include <array>
#include <cstdint>

#include "absl/status/statusor.h"
#include "codec/usac/config.h"

namespace loudmill::usac::mps {

// The lowest three QMF bands are split into ten, so that any other QMF band k
// is hybrid band k + kHybridOffset.
inline constexpr int kSplitBands = 10;
inline constexpr int kHybridOffset = 7;
inline constexpr int kHybridBands = 71;
// The first two lie below zero hertz, so phases turn the other way there.
inline constexpr int kMirroredBands = 2;

inline constexpr int kMaxParameterBands = 28;
inline constexpr int kMaxSlots = 64;

// Added to energies before dividing by them: 90 dB below full scale.
inline constexpr float kFaintEnergy = 1e-9F * 32768 * 32768;

// Padded with zeros to whole vectors.
inline constexpr int kPaddedBands = 80;
using HybridValues = std::array<float, kPaddedBands>;

struct alignas(64) HybridSlot {
  HybridValues re;
  HybridValues im;
};

// The parameter band of each hybrid band.
using BandMap = std::array<uint8_t, kHybridBands>;

// `parameter_bands` is 4, 5, 7, 10, 14, 20 or 28.
BandMap MakeBandMap(int parameter_bands);

// In the order of bsTempShapeConfig.
enum class TemporalShaping { kNone, kSubband, kGuided, kTransientSteering };

// Mps212Config(), checked and interpreted.
struct Setup {
  MpsConfig config;
  int slots;
  int bands;        // Parameter bands.
  int phase_bands;  // The lowest ones, which have an IPD.
  TemporalShaping shaping;
  float input_gain;
  BandMap band_map;
};

absl::StatusOr<Setup> MakeSetup(const MpsConfig& config, int slots);

}  // namespace loudmill::usac::mps

#endif  // CODEC_USAC_MPS_BANDS_H_

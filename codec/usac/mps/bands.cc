#include "codec/usac/mps/bands.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"

namespace loudmill::usac::mps {
namespace {

struct Resolution {
  int bands;
  int default_phase_bands;
  uint8_t starts[kMaxParameterBands];  // In hybrid bands.
};

// By bsFreqRes, from 1.
constexpr Resolution kResolutions[] = {
    {28, 10, {2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
              16, 17, 18, 19, 21, 23, 25, 27, 30, 33, 37, 42, 48, 55}},
    {20, 10, {2,  3,  4,  5,  6,  7,  8,  9,  10, 11,
              12, 13, 14, 15, 16, 18, 21, 25, 30, 42}},
    {14, 7, {2, 4, 6, 7, 8, 10, 11, 13, 15, 18, 21, 25, 30, 42}},
    {10, 5, {2, 4, 6, 8, 10, 12, 14, 16, 21, 30}},
    {7, 3, {2, 6, 8, 11, 15, 21, 30}},
    {5, 2, {2, 6, 10, 16, 30}},
    {4, 2, {2, 8, 13, 30}},
};

}  // namespace

BandMap MakeBandMap(int parameter_bands) {
  const Resolution* resolution = kResolutions;
  while (resolution->bands > parameter_bands) ++resolution;
  BandMap map = {};
  for (int i = 0; i < resolution->bands; ++i) {
    std::fill(map.begin() + resolution->starts[i], map.end(), i);
  }
  for (int i = 0; i < kMirroredBands; ++i) {
    map[i] = map[2 * kMirroredBands - 1 - i];
  }
  return map;
}

absl::StatusOr<Setup> MakeSetup(const MpsConfig& config, int slots) {
  if (config.freq_res == 0) {
    return absl::InvalidArgumentError("bsFreqRes has a reserved value");
  }
  if (config.decorr_config == 3) {
    return absl::InvalidArgumentError("bsDecorrConfig has a reserved value");
  }
  const Resolution& resolution = kResolutions[config.freq_res - 1];
  const int phase_bands =
      std::max(config.ott_bands_phase.value_or(resolution.default_phase_bands),
               config.residual_bands);
  if (phase_bands > resolution.bands) {
    return absl::InvalidArgumentError(
        absl::StrCat(phase_bands, " bands have a phase or residual, of only ",
                     resolution.bands));
  }
  // Steps of 1.5 dB, and a last one of 3.
  const int steps = config.fixed_gain_dmx == 7 ? 8 : config.fixed_gain_dmx;
  return Setup{
      .config = config,
      .slots = slots,
      .bands = resolution.bands,
      .phase_bands = phase_bands,
      .shaping = static_cast<TemporalShaping>(config.temp_shape_config),
      .input_gain = std::exp2(static_cast<float>(steps) / 4),
      .band_map = MakeBandMap(resolution.bands)};
}

}  // namespace loudmill::usac::mps

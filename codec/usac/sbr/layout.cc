#include "codec/usac/sbr/layout.h"

#include <span>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill::usac::sbr {

absl::StatusOr<Layout> MakeLayout(const Setup& setup, const SbrHeader& header,
                                  int crossover_index) {
  Layout layout;
  layout.header = header;
  layout.crossover_index = crossover_index;
  ASSIGN_OR_RETURN(layout.bands,
                   MakeBandTables(header, crossover_index, setup.sample_rate_hz,
                                  setup.ratio));
  const int crossover = layout.bands.range().first;
  if (setup.config.harmonic && crossover > CoreBands(setup.ratio)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the crossover is at QMF band ", crossover,
                     ", above the core's ", CoreBands(setup.ratio)));
  }
  ASSIGN_OR_RETURN(layout.patches,
                   MakePatches(layout.bands, setup.sample_rate_hz));
  std::vector<int> starts;
  for (const Patch& patch : layout.patches)
    starts.push_back(patch.target.first);
  layout.patch_limiter =
      MakeLimiterBands(layout.bands.low, starts, header.limiter_bands);
  if (setup.config.harmonic) {
    layout.harmonic_borders = MakeHarmonicBorders(layout.bands, setup.ratio);
    const std::span<const int> borders = layout.harmonic_borders;
    layout.harmonic_limiter =
        MakeLimiterBands(layout.bands.low, borders.first(borders.size() - 1),
                         header.limiter_bands);
  }
  return layout;
}

bool MovesBands(const Layout& layout, const SbrHeader& header,
                int crossover_index) {
  const SbrHeader& old = layout.header;
  return crossover_index != layout.crossover_index ||
         header.start_freq != old.start_freq ||
         header.stop_freq != old.stop_freq ||
         header.freq_scale != old.freq_scale ||
         header.alter_scale != old.alter_scale ||
         header.noise_bands != old.noise_bands;
}

}  // namespace loudmill::usac::sbr

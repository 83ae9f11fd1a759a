#include "codec/sbr/layout.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill::sbr {
namespace {

// The nearest border on one side of `band`, or else the outermost.
int BorderAtOrBelow(const std::vector<int>& borders, int band) {
  return *(std::upper_bound(borders.begin() + 1, borders.end(), band) - 1);
}
int BorderAtOrAbove(const std::vector<int>& borders, int band) {
  return *std::lower_bound(borders.begin(), borders.end() - 1, band);
}

}  // namespace

absl::StatusOr<std::vector<Patch>> MakePatches(const BandTables& bands,
                                               uint32_t sample_rate_hz) {
  const int source_end = bands.master.front();
  const int top = bands.range().end;
  int start = bands.range().first;
  // A patch border is wanted near 16 kHz.
  int goal = BorderAtOrAbove(
      bands.master,
      static_cast<int>(std::lround(2.048e6 / std::max(sample_rate_hz, 1U))));
  int lowest_source = start - source_end + 1;
  std::vector<Patch> patches;
  while (start < top) {
    // Distances are even, or the spectrum within each band would be mirrored.
    int end = goal;
    if (end - start >= source_end - lowest_source) {
      end = BorderAtOrBelow(bands.master,
                            source_end + ((start - lowest_source) & ~1));
    }
    const int next_goal = goal - end < 3 ? top : goal;
    if (end > start) {
      if (end == top && end - start < 3 && !patches.empty()) break;
      patches.push_back({{start, end}, (end - source_end + 1) & ~1});
      start = end;
    } else if (next_goal == goal && lowest_source == 1) {
      return absl::InvalidArgumentError(
          absl::StrCat("the band at ", start,
                       " is too wide to patch from below ", source_end));
    }
    goal = next_goal;
    lowest_source = 1;
  }
  return patches;
}

std::vector<int> MakeHarmonicBorders(const BandTables& bands, SbrRatio ratio) {
  const auto [crossover, top] = bands.range();
  const int highest_multiple = ratio == SbrRatio::kFourToOne ? 6 : 4;
  std::vector<int> borders;
  for (int multiple = 1; multiple <= highest_multiple; ++multiple) {
    const int reach = multiple * crossover;
    const int border = BorderAtOrBelow(bands.low.borders, reach);
    borders.push_back(reach - border <= 3
                          ? border
                          : BorderAtOrBelow(bands.high.borders, reach));
    if (reach >= top) break;
  }
  return borders;
}

Partition MakeLimiterBands(const Partition& low_resolution,
                           std::span<const int> patch_starts, int density) {
  const auto [first, top] = low_resolution.range();
  if (density == 0) return Partition({first, top});
  constexpr double kBandsPerOctave[] = {1.2, 2, 3};
  const auto must_stay = [&, top = top](int border) {
    return border == top || std::find(patch_starts.begin(), patch_starts.end(),
                                      border) != patch_starts.end();
  };
  std::vector<int> candidates = low_resolution.borders;
  candidates.insert(candidates.end(), patch_starts.begin(), patch_starts.end());
  std::sort(candidates.begin(), candidates.end());
  std::vector<int> borders = {first};
  for (const int border : candidates) {
    const int previous = borders.back();
    if (border == previous) continue;
    const double octaves = std::log2(static_cast<double>(border) / previous);
    if (octaves * kBandsPerOctave[density - 1] < 0.49) {
      if (!must_stay(border)) continue;
      if (!must_stay(previous)) borders.pop_back();
    }
    borders.push_back(border);
  }
  return Partition(std::move(borders));
}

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

}  // namespace loudmill::sbr

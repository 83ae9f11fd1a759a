#include "codec/usac/fd/noise_filling.h"

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/usac/fd/noise_filling.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::usac::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Bands are multiples of four lines wide.
using BandTag = hn::CappedTag<float, 4>;

// Bit b is set if band b is zero in all of the group's windows.
uint64_t FindZeroBands(const spectral::Ics& ics, int group, int first_band,
                       const float* spectrum) {
  const BandTag d;
  uint64_t zero_bands = ~uint64_t{0} << first_band;
  for (int window = ics.group_starts[group];
       window < ics.group_starts[group + 1]; ++window) {
    const float* lines = spectrum + ptrdiff_t{window} * ics.window_lines();
    for (int band = first_band; band < ics.max_band; ++band) {
      auto any = hn::Zero(d);
      for (size_t i = ics.bands->edges[band]; i < ics.bands->edges[band + 1];
           i += hn::Lanes(d)) {
        any = hn::Or(any, hn::LoadU(d, lines + i));
      }
      const bool zero = hn::AllTrue(d, hn::Eq(any, hn::Zero(d)));
      zero_bands &= ~(uint64_t{!zero} << band);
    }
  }
  return zero_bands;
}

}  // namespace loudmill::usac::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::usac {

HWY_EXPORT(FindZeroBands);

namespace {

// Bands in `shifted_bands` have `shift` added to their scale factor.
void ApplyGains(const spectral::Ics& ics, int group,
                const spectral::ScaleFactors& factors, uint64_t shifted_bands,
                int shift, std::span<float> spectrum) {
  std::array<float, spectral::kMaxBands> gains;
  for (int band = 0; band < ics.max_band; ++band) {
    const int shifted = static_cast<int>(shifted_bands >> band & 1);
    gains[band] =
        spectral::ScaleFactorGain(factors[group][band] + shifted * shift);
  }
  spectral::ScaleGroup(ics, group, gains, spectrum);
}

// The random signs go band by band, and within a band window by window.
void FillGroup(const spectral::Ics& ics, int group, int first_band, float level,
               NoiseGenerator& noise, std::span<float> spectrum) {
  const int first_window = ics.group_starts[group];
  const int end_window = ics.group_starts[group + 1];
  const int step =
      end_window - first_window == 1 ? ics.max_band - first_band : 1;
  for (int band = first_band; band < ics.max_band; band += step) {
    const size_t start = ics.bands->edges[band];
    const size_t width = ics.bands->edges[band + step] - start;
    for (int window = first_window; window < end_window; ++window) {
      const size_t origin = static_cast<size_t>(window) * ics.window_lines();
      noise.FillZeros(level, spectrum.subspan(origin + start, width));
    }
  }
}

}  // namespace

void FillAndScaleBands(const spectral::Ics& ics,
                       const spectral::ScaleFactors& factors,
                       NoiseFilling filling, NoiseGenerator& noise,
                       std::span<float> spectrum) {
  // noiseFillingStartOffset is 160 of 1024 lines.
  const int start_line = ics.window_lines() * 160 / 1024;
  int first_band = 0;
  while (ics.bands->edges[first_band] < start_line) ++first_band;
  // A silent level still draws its signs.
  const float level =
      filling.level == 0
          ? 0
          : std::exp2(static_cast<float>(filling.level - 14) / 3);
  for (int group = 0; group < ics.group_count; ++group) {
    const uint64_t zero_bands = HWY_DYNAMIC_DISPATCH(FindZeroBands)(
        ics, group, first_band, spectrum.data());
    FillGroup(ics, group, first_band, level, noise, spectrum);
    ApplyGains(ics, group, factors, zero_bands, filling.offset - 16, spectrum);
  }
}

}  // namespace loudmill::usac
#endif

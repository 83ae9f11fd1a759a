#include "codec/usac/fd/scaling.h"

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/usac/fd/scaling.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::usac::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Bands are multiples of four lines wide.
using BandTag = hn::CappedTag<float, 4>;

// Bit b is set if band b is zero in all of the group's windows.
uint64_t FindZeroBands(const Ics& ics, int group, int first_band,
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

void ScaleGroup(const Ics& ics, int group, const float* gains,
                float* spectrum) {
  const BandTag d;
  for (int window = ics.group_starts[group];
       window < ics.group_starts[group + 1]; ++window) {
    float* lines = spectrum + ptrdiff_t{window} * ics.window_lines();
    for (int band = 0; band < ics.max_band; ++band) {
      const auto gain = hn::Set(d, gains[band]);
      const size_t end = ics.bands->edges[band + 1];
      for (size_t i = ics.bands->edges[band]; i < end; i += hn::Lanes(d)) {
        hn::StoreU(hn::Mul(hn::LoadU(d, lines + i), gain), d, lines + i);
      }
    }
  }
}

}  // namespace loudmill::usac::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::usac {

HWY_EXPORT(FindZeroBands);
HWY_EXPORT(ScaleGroup);

namespace {

// 2^((factor - 100) / 4), built from an exponent and one of four mantissas.
float Gain(int factor) {
  static constexpr std::array<float, 4> kQuarterOctaves = {
      1.0F, 1.18920712F, 1.41421356F, 1.68179283F};
  const auto exponent = static_cast<uint32_t>((factor >> 2) - 25 + 127);
  return std::bit_cast<float>(exponent << 23) * kQuarterOctaves[factor & 3];
}

// Bands in `shifted_bands` have `shift` added to their scale factor.
void ApplyGains(const Ics& ics, int group, const ScaleFactors& factors,
                uint64_t shifted_bands, int shift, std::span<float> spectrum) {
  std::array<float, kMaxBands> gains;
  for (int band = 0; band < ics.max_band; ++band) {
    const int shifted = static_cast<int>(shifted_bands >> band & 1);
    gains[band] = Gain(factors[group][band] + shifted * shift);
  }
  HWY_DYNAMIC_DISPATCH(ScaleGroup)(ics, group, gains.data(), spectrum.data());
}

// The random signs go band by band, and within a band window by window.
void FillGroup(const Ics& ics, int group, int first_band, float level,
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

void ScaleBands(const Ics& ics, const ScaleFactors& factors,
                std::span<float> spectrum) {
  for (int group = 0; group < ics.group_count; ++group) {
    ApplyGains(ics, group, factors, 0, 0, spectrum);
  }
}

void FillAndScaleBands(const Ics& ics, const ScaleFactors& factors,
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

#include "codec/spectral/scaling.h"

#include <cmath>
#include <cstddef>

#include "absl/strings/str_cat.h"
#include "codec/spectral/scale_factor_code.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/spectral/scaling.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::spectral::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void ScaleGroupKernel(const Ics& ics, int group, const float* gains,
                      float* spectrum) {
  const hn::CappedTag<float, 4> d;  // Divides every band.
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

}  // namespace loudmill::spectral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::spectral {

HWY_EXPORT(ScaleGroupKernel);

const float* PowerLaw() {
  static const auto table = [] {
    std::array<float, kMaxPowerLaw + 1> values = {};
    for (size_t i = 0; i < values.size(); ++i) {
      const auto magnitude = static_cast<double>(i);
      values[i] = static_cast<float>(magnitude * std::cbrt(magnitude));
    }
    return values;
  }();
  return table.data();
}

absl::Status ParseScaleFactors(BitReader& bits, const Ics& ics, int global_gain,
                               ScaleFactors& factors) {
  BitReader local = bits;
  int factor = global_gain;
  for (int group = 0; group < ics.group_count; ++group) {
    for (int band = 0; band < ics.max_band; ++band) {
      if (group > 0 || band > 0) factor += ReadScaleFactorStep(local);
      if (factor < 0 || factor > UINT8_MAX) {
        return absl::InvalidArgumentError(
            absl::StrCat("scale factor ", factor, " is outside 0 to 255"));
      }
      factors[group][band] = static_cast<uint8_t>(factor);
    }
  }
  bits = local;
  return absl::OkStatus();
}

void ScaleBands(const Ics& ics, const ScaleFactors& factors,
                std::span<float> spectrum) {
  std::array<float, kMaxBands> gains;
  for (int group = 0; group < ics.group_count; ++group) {
    for (int band = 0; band < ics.max_band; ++band) {
      gains[band] = ScaleFactorGain(factors[group][band]);
    }
    ScaleGroup(ics, group, gains, spectrum);
  }
}

void ScaleGroup(const Ics& ics, int group, std::span<const float> gains,
                std::span<float> spectrum) {
  HWY_DYNAMIC_DISPATCH(ScaleGroupKernel)
  (ics, group, gains.data(), spectrum.data());
}

}  // namespace loudmill::spectral
#endif

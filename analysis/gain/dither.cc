#include "analysis/gain/dither.h"

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "audio/rounding.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/gain/dither.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::HWY_NAMESPACE {
namespace {

// From -1 to 1: the difference of the two halves of a hash, whose constants are
// those of MurmurHash3's finaliser.
HWY_INLINE float TriangularNoise(uint32_t number) {
  uint32_t mixed = number * 0x9e3779b9;
  mixed = (mixed ^ mixed >> 16) * 0x85ebca6b;
  mixed = (mixed ^ mixed >> 13) * 0xc2b2ae35;
  mixed ^= mixed >> 16;
  return static_cast<float>(
             static_cast<int32_t>((mixed >> 16) - (mixed & 0xffff))) *
         0x1p-16F;
}

// No sample depends on another, so the compiler vectorises this loop for each
// target. It needs doubles, since a float cannot hold 24 bits and their dither.
template <bool kDithers, typename Sample>
HWY_INLINE Rounded RoundAll(std::span<const Sample> in, Rounding rounding,
                            int32_t* HWY_RESTRICT out) {
  const double top = std::ldexp(1.0, rounding.bits - 1);
  size_t clipped = 0;
  size_t inexact = 0;
  uint32_t number = rounding.first_sample;
  for (size_t i = 0; i < in.size(); ++i) {
    double steps = in[i] * rounding.scale;
    clipped += !(std::abs(steps) <= top);
    if constexpr (kDithers) {
      steps += TriangularNoise(number++);
    } else {
      inexact += NearestInteger(steps) != steps;
    }
    steps = steps > -top ? steps : -top;  // NaN, too, becomes a number.
    steps = steps < top - 1 ? steps : top - 1;
    out[i] = static_cast<int32_t>(NearestInteger(steps));
  }
  return {clipped, !kDithers && inexact == 0};
}

// The same in lanes of half the width, for up to 24 bits: the whole steps are
// set aside, and only the fraction meets the dither.
HWY_INLINE Rounded DitherNarrow(std::span<const float> in, Rounding rounding,
                                int32_t* HWY_RESTRICT out) {
  constexpr float kFloatRounder = 0x1.8p23F;  // As kRounder is for doubles.
  const int32_t top = 1 << (rounding.bits - 1);
  const auto scale = static_cast<float>(rounding.scale);
  const auto full = static_cast<float>(top);
  const float far = full + 2;
  uint32_t clipped = 0;
  uint32_t number = rounding.first_sample;
  for (size_t i = 0; i < in.size(); ++i) {
    float steps = in[i] * scale;
    clipped += !(std::abs(steps) <= full);
    steps = steps > -far ? steps : -far;
    steps = steps < far ? steps : far;
    const auto whole = static_cast<int32_t>(steps);
    const float rest =
        steps - static_cast<float>(whole) + TriangularNoise(number++);
    const int32_t sum =
        whole + static_cast<int32_t>(rest + kFloatRounder - kFloatRounder);
    out[i] = std::min(std::max(sum, -top), top - 1);
  }
  return {clipped, false};
}

template <typename Sample>
HWY_INLINE Rounded RoundOrDither(std::span<const Sample> in, Rounding rounding,
                                 int32_t* out) {
  // Audio that needs dither nearly always shows it in its first sample.
  const double first = in.empty() ? 0 : in[0] * rounding.scale;
  if (NearestInteger(first) == first) {
    const Rounded plain = RoundAll<false>(in, rounding, out);
    if (plain.is_exact) return plain;
  }
  if constexpr (std::is_same_v<Sample, float>) {
    if (rounding.bits <= 24) return DitherNarrow(in, rounding, out);
  }
  return RoundAll<true>(in, rounding, out);
}

Rounded RoundFloats(std::span<const float> in, Rounding rounding,
                    int32_t* out) {
  return RoundOrDither(in, rounding, out);
}

Rounded RoundIntegers(std::span<const int32_t> in, Rounding rounding,
                      int32_t* out) {
  return RoundOrDither(in, rounding, out);
}

}  // namespace
}  // namespace loudmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill {

HWY_EXPORT(RoundFloats);
HWY_EXPORT(RoundIntegers);

Rounded RoundToSteps(std::span<const float> in, const Rounding& rounding,
                     int32_t* out) {
  return HWY_DYNAMIC_DISPATCH(RoundFloats)(in, rounding, out);
}

Rounded RoundToSteps(std::span<const int32_t> in, const Rounding& rounding,
                     int32_t* out) {
  return HWY_DYNAMIC_DISPATCH(RoundIntegers)(in, rounding, out);
}

}  // namespace loudmill
#endif  // HWY_ONCE

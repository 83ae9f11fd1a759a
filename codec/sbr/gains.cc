// Everything is worked out on energies, and the roots are taken last.

#include "codec/sbr/gains.h"

#include <array>
#include <bit>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/sbr/gains.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/sbr/band_vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::sbr::HWY_NAMESPACE {
namespace {

HWY_INLINE Mask Members(BandSet set, int band) {
  const auto bytes = std::bit_cast<std::array<uint8_t, 8>>(set >> band);
  return hn::LoadMaskBits(FloatTag(), bytes.data());
}

// For each limiter band, `factor` times the ratio of the sums of `wanted` and
// `present`, or `most` if that is less.
HWY_INLINE void LimitedRatios(const Partition& limiter,
                              const BandValues& wanted,
                              const BandValues& present, float factor,
                              float most, BandValues& out) {
  const FloatTag d;
  constexpr float kEpsilon = 1e-12F;
  for (int i = 0; i < limiter.count(); ++i) {
    const int first = limiter.borders[i];
    const int end = limiter.borders[i + 1];
    Floats wanted_sum = Splat(0);
    Floats present_sum = Splat(0);
    for (int band = VectorStart(first); band < end; band += kLanes) {
      const Mask inside = Within(band, first, end);
      wanted_sum = hn::Add(wanted_sum,
                           hn::IfThenElseZero(inside, LoadBands(wanted, band)));
      present_sum = hn::Add(
          present_sum, hn::IfThenElseZero(inside, LoadBands(present, band)));
    }
    const Floats ratio =
        hn::Div(hn::Add(hn::SumOfLanes(d, wanted_sum), Splat(kEpsilon)),
                hn::Add(hn::SumOfLanes(d, present_sum), Splat(kEpsilon)));
    const Floats limited = hn::Min(hn::Mul(ratio, Splat(factor)), Splat(most));
    for (int band = VectorStart(first); band < end; band += kLanes) {
      StoreBands(hn::IfThenElse(Within(band, first, end), limited,
                                LoadBands(out, band)),
                 out, band);
    }
  }
}

}  // namespace

void GainsKernel(const EnvelopeGoal& goal, const Partition& limiter,
                 float headroom, Gains& gains) {
  constexpr float kMostGain = 1e10F;         // 100 dB.
  constexpr float kMostBoost = 2.51188643F;  // 4 dB.
  const auto [first, end] = limiter.range();
  const Floats one = Splat(1);
  HWY_ALIGN BandValues ceilings = {};
  LimitedRatios(limiter, goal.energy, goal.current_energy, headroom, kMostGain,
                ceilings);
  HWY_ALIGN BandValues reached;
  for (int band = VectorStart(first); band < end; band += kLanes) {
    const Floats energy = LoadBands(goal.energy, band);
    const Floats floor = LoadBands(goal.noise_floor, band);
    const Floats current = LoadBands(goal.current_energy, band);
    const Floats ceiling = LoadBands(ceilings, band);
    const Mask has_sine = Members(goal.sines, band);
    const Floats tonal = hn::Div(energy, hn::Add(one, floor));
    const Floats noisy = hn::Mul(tonal, floor);
    const Floats wanted_gain =
        hn::Div(hn::IfThenElse(Members(goal.near_sines, band), noisy,
                               goal.transient ? energy : tonal),
                hn::Add(one, current));
    const Floats gain = hn::Min(wanted_gain, ceiling);
    const Floats noise =
        hn::Mul(noisy, hn::IfThenElse(hn::Gt(wanted_gain, ceiling),
                                      hn::Div(ceiling, wanted_gain), one));
    const Floats added =
        hn::IfThenElse(has_sine, tonal, goal.transient ? Splat(0) : noise);
    StoreBands(hn::MulAdd(gain, current, added), reached, band);
    StoreBands(gain, gains.signal, band);
    StoreBands(noise, gains.noise, band);
    StoreBands(hn::IfThenElseZero(has_sine, tonal), gains.sine, band);
  }
  HWY_ALIGN BandValues boosts = {};
  LimitedRatios(limiter, goal.energy, reached, 1, kMostBoost, boosts);
  for (int band = VectorStart(first); band < end; band += kLanes) {
    const Floats boost = LoadBands(boosts, band);
    for (BandValues* values : {&gains.signal, &gains.noise, &gains.sine}) {
      StoreBands(hn::Sqrt(hn::Mul(LoadBands(*values, band), boost)), *values,
                 band);
    }
  }
}

}  // namespace loudmill::sbr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::sbr {

HWY_EXPORT(GainsKernel);

void ComputeGains(const EnvelopeGoal& goal, const Partition& limiter,
                  int limiter_gains, Gains& gains) {
  constexpr float kHeadrooms[] = {0.70795F, 1, 1.41254F, 1e10F};
  const float headroom = kHeadrooms[limiter_gains];
  HWY_DYNAMIC_DISPATCH(GainsKernel)(goal, limiter, headroom * headroom, gains);
}

}  // namespace loudmill::sbr
#endif  // HWY_ONCE

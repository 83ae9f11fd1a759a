#include "codec/usac/mps/mixer.h"

#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/usac/mps/mixer.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/usac/mps/hybrid_vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::usac::mps::HWY_NAMESPACE {
namespace {

// One channel's weights, by hybrid band.
struct BandWeights {
  BandWeights(const UpmixPoint& point, const BandMap& map, int channel) {
    for (int band = 0; band < kHybridBands; ++band) {
      const Weights& weights = point.matrices[map[band]][channel];
      downmix.re[band] = weights.downmix_re;
      downmix.im[band] = weights.downmix_im;
      residual[band] = weights.residual;
      decorrelated[band] = weights.decorrelated;
    }
    for (int band = 0; band < kMirroredBands; ++band) downmix.im[band] *= -1;
  }

  HybridSlot downmix = {};
  HybridValues residual = {};
  HybridValues decorrelated = {};
};

// A phase that moves evenly from one point to the next, the shorter way round.
struct PhaseRamp {
  PhaseRamp(const UpmixPoint& from, const UpmixPoint& to, const BandMap& map,
            int channel) {
    constexpr float kPi = std::numbers::pi_v<float>;
    start.re.fill(1);
    step.re.fill(1);
    for (int band = 0; band < kHybridBands; ++band) {
      float first = from.phases[map[band]][channel];
      float last = to.phases[map[band]][channel];
      if (first == 0 && last == 0) continue;
      end = band + 1;
      if (last - first > kPi) first += 2 * kPi;
      if (first - last > kPi) last += 2 * kPi;
      const float sign = band < kMirroredBands ? -1 : 1;
      const float slope =
          (last - first) / static_cast<float>(to.slot - from.slot);
      start.re[band] = std::cos(first);
      start.im[band] = sign * std::sin(first);
      step.re[band] = std::cos(slope);
      step.im[band] = sign * std::sin(slope);
    }
  }

  HybridSlot start = {};
  HybridSlot step = {};
  int end = 0;  // The bands from here on are not turned.
};

struct Ramp {
  HWY_INLINE Ramp(const HybridValues& from, const HybridValues& to, int band)
      : start(LoadAt(&from[band])), rise(hn::Sub(LoadAt(&to[band]), start)) {}
  HWY_INLINE Floats At(Floats progress) const {
    return hn::MulAdd(progress, rise, start);
  }

  Floats start;
  Floats rise;
};

void MixSegment(const BandWeights& from, const BandWeights& to,
                const PhaseRamp& phase, int first, int end,
                MixBuffers buffers) {
  const Floats pace = Splat(1 / static_cast<float>(end - first));
  for (int band = 0; band < kHybridBands; band += kLanes) {
    const Ramp downmix_re(from.downmix.re, to.downmix.re, band);
    const Ramp downmix_im(from.downmix.im, to.downmix.im, band);
    const Ramp residual(from.residual, to.residual, band);
    const Ramp decorrelated(from.decorrelated, to.decorrelated, band);
    const bool turns = band < phase.end;
    const Complexes step = LoadHybrid(phase.step, band);
    Complexes turn = LoadHybrid(phase.start, band);
    Floats elapsed = Splat(0);
    for (int slot = first; slot < end; ++slot) {
      elapsed = hn::Add(elapsed, Splat(1));
      const Floats progress = hn::Mul(elapsed, pace);
      Complexes direct =
          Product(LoadHybrid(buffers.downmix[slot], band),
                  {downmix_re.At(progress), downmix_im.At(progress)});
      Complexes diffuse = Scaled(LoadHybrid(buffers.decorrelated[slot], band),
                                 decorrelated.At(progress));
      if (buffers.residual != nullptr) {
        direct = Sum(direct, Scaled(LoadHybrid(buffers.residual[slot], band),
                                    residual.At(progress)));
      }
      if (turns) {
        turn = Product(turn, step);
        direct = Product(direct, turn);
        diffuse = Product(diffuse, turn);
      }
      if (buffers.diffuse != nullptr) {
        StoreHybrid(diffuse, buffers.diffuse[slot], band);
      } else {
        direct = Sum(direct, diffuse);
      }
      StoreHybrid(direct, buffers.direct[slot], band);
    }
  }
}

}  // namespace

void MixKernel(std::span<const UpmixPoint> points, const BandMap& map,
               int channel, const MixBuffers& buffers) {
  BandWeights from(points[0], map, channel);
  for (size_t i = 1; i < points.size(); ++i) {
    const BandWeights to(points[i], map, channel);
    MixSegment(from, to, PhaseRamp(points[i - 1], points[i], map, channel),
               points[i - 1].slot + 1, points[i].slot + 1, buffers);
    from = to;
  }
}

}  // namespace loudmill::usac::mps::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::usac::mps {

HWY_EXPORT(MixKernel);

void MixChannel(std::span<const UpmixPoint> points, const BandMap& map,
                int channel, const MixBuffers& buffers) {
  HWY_DYNAMIC_DISPATCH(MixKernel)(points, map, channel, buffers);
}

// This has work to do only at the start of a stream.
void ScaleDownmix(std::span<const UpmixPoint> points, const BandMap& map,
                  std::span<HybridSlot> downmix) {
  for (size_t i = 1; i < points.size(); ++i) {
    const UpmixPoint& from = points[i - 1];
    const UpmixPoint& to = points[i];
    const int slots = to.slot - from.slot;
    for (int band = 0; band < kHybridBands; ++band) {
      const float first = from.downmix_gains[map[band]];
      const float last = to.downmix_gains[map[band]];
      for (int n = 1; (first != 1 || last != 1) && n <= slots; ++n) {
        const float gain = first + (last - first) * static_cast<float>(n) /
                                       static_cast<float>(slots);
        downmix[from.slot + n].re[band] *= gain;
        downmix[from.slot + n].im[band] *= gain;
      }
    }
  }
}

}  // namespace loudmill::usac::mps
#endif  // HWY_ONCE

#include "codec/usac/mps/decorrelator.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <numbers>
#include <span>

#include "codec/dsp/transpose.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/usac/mps/decorrelator.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/usac/mps/hybrid_vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::usac::mps::HWY_NAMESPACE {
namespace {

// The transposed direct form. An all-pass's numerator is its denominator
// backwards.
template <int kOrder>
void FilterPart(Decorrelator::Region& region, HybridValues HybridSlot::*part,
                const HybridSlot* in, std::span<HybridSlot> out) {
  const auto taps = region.denominator;
  for (int band = VectorStart(region.first); band < region.end;
       band += kLanes) {
    const Mask inside = Within(band, region.first, region.end);
    Floats state[kOrder];
#pragma GCC unroll 10
    for (int i = 0; i < kOrder; ++i) {
      state[i] = LoadAt(&(region.state[i].*part)[band]);
    }
    for (size_t slot = 0; slot < out.size(); ++slot) {
      const Floats x = LoadAt(&(in[slot].*part)[band]);
      const Floats y = hn::MulAdd(x, Splat(taps[kOrder]), state[0]);
#pragma GCC unroll 10
      for (int i = 1; i < kOrder; ++i) {
        state[i - 1] =
            hn::NegMulAdd(y, Splat(taps[i]),
                          hn::MulAdd(x, Splat(taps[kOrder - i]), state[i]));
      }
      state[kOrder - 1] = hn::NegMulAdd(y, Splat(taps[kOrder]), x);
      float* const to = &(out[slot].*part)[band];
      StoreAt(hn::IfThenElse(inside, y, LoadAt(to)), to);
    }
#pragma GCC unroll 10
    for (int i = 0; i < kOrder; ++i) {
      StoreAt(DropIfFaint(state[i]), &(region.state[i].*part)[band]);
    }
  }
}

constexpr size_t kTile = 16;  // Slots.
using BandRows = float[kPaddedBands][kTile];

// The smoothed energy of each group in each slot of a tile.
HWY_INLINE void GroupEnergies(const HybridSlot* slots, const BandMap& groups,
                              HybridValues& smoothed,
                              float (&out)[kMaxParameterBands][kTile]) {
  constexpr float kMemory = 0.8F;
  HWY_ALIGN HybridValues by_slot[kTile] = {};
  for (int band = 0; band < kHybridBands; band += kLanes) {
    Floats energy = LoadAt(&smoothed[band]);
    for (size_t i = 0; i < kTile; ++i) {
      energy = hn::MulAdd(
          energy, Splat(kMemory),
          hn::Mul(Norm(LoadHybrid(slots[i], band)), Splat(1 - kMemory)));
      StoreAt(energy, &by_slot[i][band]);
    }
    StoreAt(DropIfFaint(energy), &smoothed[band]);
  }
  HWY_ALIGN BandRows by_band;
  dsp::TransposeMatrix(by_slot[0].data(), kPaddedBands, kTile, kPaddedBands,
                       by_band[0], kTile);
  for (int band = 0; band < kHybridBands; ++band) {
    for (size_t i = 0; i < kTile; i += kLanes) {
      float* const sum = &out[groups[band]][i];
      StoreAt(hn::Add(LoadAt(sum), LoadAt(&by_band[band][i])), sum);
    }
  }
}

// Keeps the reverberant energy within a margin of the direct one.
HWY_INLINE Floats DuckingGain(Floats direct, Floats reverberant) {
  const Floats margin = Splat(1.5F);
  const Floats most = hn::Mul(direct, margin);
  const Floats raised = hn::Mul(reverberant, margin);
  const Mask too_loud = hn::Gt(reverberant, most);
  const Floats ratio =
      hn::Div(hn::IfThenElse(too_loud, most, direct),
              hn::Add(hn::IfThenElse(too_loud, reverberant, raised),
                      Splat(kFaintEnergy)));
  return hn::IfThenElse(hn::Or(too_loud, hn::Gt(direct, raised)),
                        hn::Min(hn::Sqrt(ratio), Splat(2)), Splat(1));
}

}  // namespace

void FilterKernel(Decorrelator::Region& region, const HybridSlot* in,
                  std::span<HybridSlot> out) {
  const auto filter = region.order == 10  ? FilterPart<10>
                      : region.order == 8 ? FilterPart<8>
                      : region.order == 3 ? FilterPart<3>
                                          : FilterPart<2>;
  filter(region, &HybridSlot::re, in, out);
  filter(region, &HybridSlot::im, in, out);
}

void DuckKernel(Decorrelator::Ducker& ducker, const HybridSlot* direct,
                std::span<HybridSlot> slots) {
  for (size_t first = 0; first < slots.size(); first += kTile) {
    HWY_ALIGN float gains[kMaxParameterBands][kTile] = {};
    HWY_ALIGN float reverberant[kMaxParameterBands][kTile] = {};
    GroupEnergies(direct + first, ducker.groups, ducker.direct, gains);
    GroupEnergies(&slots[first], ducker.groups, ducker.reverberant,
                  reverberant);
    for (int group = 0; group < kMaxParameterBands; ++group) {
      for (size_t i = 0; i < kTile; i += kLanes) {
        StoreAt(DuckingGain(LoadAt(&gains[group][i]),
                            LoadAt(&reverberant[group][i])),
                &gains[group][i]);
      }
    }
    HWY_ALIGN BandRows by_band;
    for (int band = 0; band < kPaddedBands; ++band) {
      std::copy_n(gains[ducker.groups[std::min(band, kHybridBands - 1)]], kTile,
                  by_band[band]);
    }
    HWY_ALIGN HybridValues by_slot[kTile];
    dsp::TransposeMatrix(by_band[0], kTile, kPaddedBands, kTile,
                         by_slot[0].data(), kPaddedBands);
    for (size_t i = 0; i < kTile; ++i) {
      HybridSlot& slot = slots[first + i];
      for (int band = 0; band < kHybridBands; band += kLanes) {
        StoreHybrid(Scaled(LoadHybrid(slot, band), LoadAt(&by_slot[i][band])),
                    slot, band);
      }
    }
  }
}

}  // namespace loudmill::usac::mps::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::usac::mps {

namespace {

constexpr int kLongestDelay = 11;
constexpr int kFirstSteeredBand = 7;

struct AllPass {
  int delay;
  int order;
  float reflections[Decorrelator::kMaxOrder];
};
constexpr AllPass kAllPasses[] = {
    {kLongestDelay,
     10,
     {-0.6135F, -0.3819F, -0.2331F, -0.1467F, -0.0074F, 0.0281F, 0.1061F,
      -0.2914F, 0.1576F, 0.0898F}},
    {10,
     8,
     {-0.2874F, -0.0732F, 0.1F, -0.1121F, 0.0822F, 0.0202F, -0.0521F,
      -0.1221F}},
    {5, 3, {0.1358F, -0.0373F, 0.0357F}},
    {2, 2, {0.0352F, -0.013F}},
};

// The hybrid bands where each all-pass starts, by bsDecorrConfig.
constexpr int kBorders[][5] = {{0, 8, 21, 30, kHybridBands},
                               {0, 8, 56, kHybridBands, kHybridBands},
                               {0, 0, 21, kHybridBands, kHybridBands}};

// The step-up recursion from a lattice to a polynomial.
std::array<float, Decorrelator::kMaxOrder + 1> Denominator(
    const AllPass& filter) {
  std::array<float, Decorrelator::kMaxOrder + 1> taps = {1};
  for (int order = 1; order <= filter.order; ++order) {
    const auto lower = taps;
    for (int i = 1; i <= order; ++i) {
      taps[i] += filter.reflections[order - 1] * lower[order - i];
    }
  }
  return taps;
}

void AddTurned(const HybridSlot& in, int eighths, HybridSlot& out) {
  constexpr float kRoot = std::numbers::sqrt2_v<float> / 2;
  constexpr float kCosines[] = {1, kRoot, 0, -kRoot, -1, -kRoot, 0, kRoot};
  const float cosine = kCosines[eighths];
  const float sine = kCosines[(eighths + 6) % 8];
  for (int band = kFirstSteeredBand; band < kHybridBands; ++band) {
    out.re[band] += cosine * in.re[band] - sine * in.im[band];
    out.im[band] += sine * in.re[band] + cosine * in.im[band];
  }
}

}  // namespace

HWY_EXPORT(FilterKernel);
HWY_EXPORT(DuckKernel);

Decorrelator::Decorrelator(int config, int slots)
    : delay_line_(kLongestDelay + slots) {
  ducker_.groups = MakeBandMap(kMaxParameterBands);
  const int* border = kBorders[config];
  for (const AllPass& filter : kAllPasses) {
    if (border[0] < border[1]) {
      regions_.push_back({{},
                          border[0],
                          border[1],
                          filter.delay,
                          filter.order,
                          Denominator(filter)});
    }
    ++border;
  }
}

void Decorrelator::Apply(std::span<const HybridSlot> in, const Frame& frame,
                         std::span<HybridSlot> out) {
  const auto is_transient = [&frame](size_t slot) {
    return frame.has_transients &&
           frame.transient_phases[slot] != Frame::kNoTransient;
  };
  HybridSlot* const direct = &delay_line_[kLongestDelay];
  std::copy(in.begin(), in.end(), direct);
  for (size_t slot = 0; slot < in.size(); ++slot) {
    if (!is_transient(slot)) continue;
    for (HybridValues* part : {&direct[slot].re, &direct[slot].im}) {
      std::fill(part->begin() + kFirstSteeredBand, part->end(), 0.0F);
    }
  }
  for (Region& region : regions_) {
    HWY_DYNAMIC_DISPATCH(FilterKernel)(region, direct - region.delay, out);
  }
  HWY_DYNAMIC_DISPATCH(DuckKernel)(ducker_, direct, out);
  for (size_t slot = 0; slot < in.size(); ++slot) {
    if (is_transient(slot)) {
      AddTurned(in[slot], frame.transient_phases[slot], out[slot]);
    }
  }
  std::copy_n(&delay_line_[in.size()], kLongestDelay, delay_line_.begin());
}

}  // namespace loudmill::usac::mps
#endif  // HWY_ONCE

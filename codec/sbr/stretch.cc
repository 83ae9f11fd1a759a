// Lanes run along time. Each output gathers the grains that overlap it, so the
// only memory is the bank's history and the overhang of the cross products.

#include "codec/sbr/stretch.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/sbr/stretch.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/sbr/band_vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::sbr::HWY_NAMESPACE {
namespace {

using dsp::HWY_NAMESPACE::SetComplex;

// Grain i is centred on this step plus i of the bank's rows, and on slot
// 2i + 6 of the output.
constexpr int kCentre = TimeRow::kHistory - 6;

// A grain has a rectangular window of this many slots, of this height.
constexpr int GrainSlots(int order) { return 14 - 2 * order; }
constexpr float GrainWeight(int order) {
  return (order == 2 ? 1 : order == 3 ? 1.4142F : 2) / 3;
}

const QmfSlot& PhaseAlignment() {
  static const QmfSlot turns = [] {
    QmfSlot table = {};
    for (int band = 0; band < kQmfBands; ++band) {
      const double angle = -std::numbers::pi * 385 * (band + 0.5) / 128;
      table.re[band] = static_cast<float>(std::cos(angle));
      table.im[band] = static_cast<float>(std::sin(angle));
    }
    return table;
  }();
  return turns;
}

// Newton's method from a guess that divides the exponent by -3.
HWY_INLINE Floats InverseCubeRoot(Floats x) {
  const FloatTag d;
  const hn::RebindToSigned<FloatTag> integers;
  const Floats bits = hn::ConvertTo(d, hn::BitCast(integers, hn::Abs(x)));
  const Floats third = Splat(1.0F / 3);
  Floats root = hn::BitCast(
      d,
      hn::ConvertTo(integers, hn::NegMulAdd(bits, third, Splat(0x54A21D00))));
  for (int i = 0; i < 3; ++i) {
    const Floats cubed = hn::Mul(hn::Mul(x, root), hn::Mul(root, root));
    root = hn::Mul(root, hn::NegMulAdd(cubed, third, Splat(4.0F / 3)));
  }
  return root;
}

// Takes the root of the magnitude and keeps the phase.
template <int kOrder>
HWY_INLINE Complexes Compress(const Complexes& x) {
  const Floats energy = hn::Add(Norm(x), Splat(0x1p-52F));
  if constexpr (kOrder == 3) return Scaled(x, InverseCubeRoot(energy));
  Floats divisor = hn::Sqrt(hn::Sqrt(energy));
  if constexpr (kOrder == 4) divisor = hn::Mul(divisor, hn::Sqrt(divisor));
  return Scaled(x, hn::Div(Splat(1), divisor));
}

HWY_INLINE Complexes Raise(const Complexes& x, int exponent) {
  Complexes power = x;
  for (int i = 1; i < exponent; ++i) power = Product(power, x);
  return power;
}

// A narrow band, compressed.
struct Source {
  // The value `half_steps` / 2 steps after `step`.
  HWY_INLINE Complexes At(int step, int half_steps) const {
    return half_steps % 2 == 0 ? LoadSteps(whole, step + half_steps / 2)
                               : LoadSteps(half, step + (half_steps - 1) / 2);
  }

  ComplexRow whole;
  ComplexRow half;    // Half a step later; only for order 3.
  ComplexRow centre;  // `whole` to the power of the order less one.
};

// Prepares each source when it is first needed.
template <int kOrder>
class Sources {
 public:
  Sources(const TransposerBank& bank, int steps) : bank_(bank), steps_(steps) {}

  const Source& Get(int band) {
    if ((ready_ >> band & 1) == 0) Prepare(band);
    return sources_[band];
  }

 private:
  HWY_NOINLINE void Prepare(int band) {
    ready_ |= uint64_t{1} << band;
    Source& source = sources_[band];
    const ComplexRow& row = bank_.band(band);
    const int end = TimeRow::kHistory + steps_;
    for (int step = 0; step < end; step += kLanes) {
      const Complexes x = Compress<kOrder>(LoadSteps(row, step));
      StoreSteps(x, source.whole, step);
      StoreSteps(Raise(x, kOrder - 1), source.centre, step);
    }
    if constexpr (kOrder == 3) {
      // Each neighbour is turned by half a step at the band's frequency.
      constexpr float kPart = 0.56342741F / std::numbers::sqrt2_v<float>;
      const Complexes turn =
          SetComplex(FloatTag(), (band + 1) % 4 < 2 ? kPart : -kPart,
                     band % 4 < 2 ? kPart : -kPart);
      for (int next = 0; next < end; next += kLanes) {
        const int step = std::min(next, end - kLanes - 1);
        StoreSteps(Compress<kOrder>(
                       Sum(Product(LoadSteps(row, step), turn),
                           ConjugateProduct(LoadSteps(row, step + 1), turn))),
                   source.half, step);
      }
    }
  }

  const TransposerBank& bank_;
  int steps_;
  uint64_t ready_ = 0;
  std::array<Source, kQmfBands> sources_;
};

HWY_INLINE void Accumulate(const Complexes& value, ComplexRow& row, int step) {
  StoreSteps(Sum(LoadSteps(row, step), value), row, step);
}

// Adds the grains of `body`, turned by the centre of each grain in `phase`.
template <int kOrder>
HWY_INLINE void AddGrains(const Source& body, const Source& phase, float weight,
                          int steps, SlotRows& out) {
  constexpr int kReach = GrainSlots(kOrder) / 2;
  for (int step = 0; step < steps; step += kLanes) {
    Complexes sums[2] = {ComplexZeros(), ComplexZeros()};
#pragma GCC unroll 10
    for (int offset = -kReach; offset < kReach; ++offset) {
      const int slot = 6 + offset;
      const int centre = kCentre + step - slot / 2;
      sums[slot % 2] =
          ProductSum(body.At(centre, kOrder * offset),
                     LoadSteps(phase.centre, centre), sums[slot % 2]);
    }
    const Floats factor = Splat(weight * GrainWeight(kOrder));
    Accumulate(Scaled(sums[0], factor), out[0], step);
    Accumulate(Scaled(sums[1], factor), out[1], step);
  }
}

// Two source bands a pitch apart can stand for a partial that plain
// transposition misses: order - `share` parts of the lower frequency, and
// `share` of the upper. This is the product for one choice of `share`.
struct CrossTerm {
  int lower;
  int upper;
  int share;
  int half_steps;  // From a grain's centre back to its earlier tap.
  float turn_re;   // What the earlier tap is turned by.
  float turn_im;
};

template <int kOrder>
using CrossTerms = std::array<CrossTerm, kOrder - 1>;

template <int kOrder>
CrossTerms<kOrder> MakeCrossTerms(float pitch) {
  CrossTerms<kOrder> terms = {};
  for (int share = 1; share < kOrder; ++share) {
    const int half_steps = 2 * share == kOrder ? 2 : kOrder;
    const double angle = (2 * share > kOrder ? -1 : 1) * std::numbers::pi *
                         half_steps / 2 * pitch * share * (kOrder - share) /
                         kOrder;
    terms[share - 1] = {0,
                        0,
                        share,
                        half_steps,
                        static_cast<float>(std::cos(angle)),
                        static_cast<float>(std::sin(angle))};
  }
  return terms;
}

// The band with the larger share gives the phase at the centre, and the other
// a grain of two slots.
template <int kOrder>
HWY_INLINE void AddCrossTerm(Sources<kOrder>& sources, const CrossTerm& term,
                             Mask chosen, int step, SlotRows& out) {
  const bool upper_leads = 2 * term.share > kOrder;
  const Source& phase = sources.Get(upper_leads ? term.upper : term.lower);
  const Source& body = sources.Get(upper_leads ? term.lower : term.upper);
  const int body_share = std::min(term.share, kOrder - term.share);
  const int centre = kCentre + step;
  const Complexes lead =
      Scaled(Raise(phase.At(centre, 0), kOrder - body_share),
             hn::IfThenElseZero(
                 chosen, Splat(GrainWeight(kOrder) * GrainSlots(kOrder) / 2)));
  const Complexes earlier =
      Product(Raise(body.At(centre, -term.half_steps), body_share),
              SetComplex(FloatTag(), term.turn_re, term.turn_im));
  // Slots 2i + 5 and 2i + 6.
  Accumulate(Product(lead, earlier), out[1], step + 2);
  Accumulate(Product(lead, Raise(body.At(centre, 0), body_share)), out[0],
             step + 3);
}

// Each grain takes the term whose weaker band is strongest, if that beats the
// band that plain transposition uses.
template <int kOrder>
HWY_INLINE void AddCrossProducts(const TransposerBank& bank,
                                 Sources<kOrder>& sources,
                                 const StretchJob& job, int band,
                                 CrossTerms<kOrder> terms, SlotRows& out) {
  for (CrossTerm& term : terms) {
    const float pitch = job.pitch_in_bands;
    const double lower =
        (2.0 * band + 1 - static_cast<float>(term.share) * pitch) / kOrder;
    term.lower = static_cast<int>(lower);
    term.upper = static_cast<int>(lower + pitch);
  }
  for (int step = 0; step < job.steps; step += kLanes) {
    const auto energy = [&](int source) HWY_ATTR {
      return Norm(LoadSteps(bank.band(source), kCentre + step));
    };
    Floats best = energy(2 * band / kOrder);
    Floats best_share = Splat(0);
    for (const CrossTerm& term : terms) {
      // Bands out of range are silent, so they never win.
      if (term.lower < 0 || term.upper >= kQmfBands) continue;
      const Floats weaker = hn::Min(energy(term.lower), energy(term.upper));
      const Mask wins = hn::Gt(weaker, best);
      best = hn::IfThenElse(wins, weaker, best);
      best_share = hn::IfThenElse(wins, Splat(static_cast<float>(term.share)),
                                  best_share);
    }
    for (const CrossTerm& term : terms) {
      const Mask chosen =
          hn::Eq(best_share, Splat(static_cast<float>(term.share)));
      if (!hn::AllFalse(FloatTag(), chosen)) {
        AddCrossTerm(sources, term, chosen, step, out);
      }
    }
  }
}

// Turns a band from the grains' origin of phase to that of the QMF bank.
HWY_INLINE void AlignPhase(int band, int steps, SlotRows& out) {
  const QmfSlot& turns = PhaseAlignment();
  const Complexes turn = SetComplex(FloatTag(), turns.re[band], turns.im[band]);
  for (ComplexRow& row : out) {
    for (int step = 0; step < steps; step += kLanes) {
      StoreSteps(Product(LoadSteps(row, step), turn), row, step);
    }
  }
}

template <int kOrder>
void StretchBy(const TransposerBank& bank, const StretchJob& job,
               CrossOverhang* overhangs, SlotRows* all_out) {
  Sources<kOrder> sources(bank, job.steps);
  const bool crosses = job.pitch_in_bands >= 1;
  CrossTerms<kOrder> terms = {};
  if (crosses) terms = MakeCrossTerms<kOrder>(job.pitch_in_bands);
  for (int band = job.targets.first; band < job.targets.end; ++band) {
    SlotRows& out = all_out[band];
    CrossOverhang& overhang = overhangs[band];
    out = {};
    for (int i = 0; i < 2; ++i) {
      std::copy_n(overhang.re[i].data(), CrossOverhang::kSteps,
                  out[i].re.values.data());
      std::copy_n(overhang.im[i].data(), CrossOverhang::kSteps,
                  out[i].im.values.data());
    }
    const int nearest = 2 * band / kOrder;
    const Source& source = sources.Get(nearest);
    if constexpr (kOrder == 4) {
      const Source& beside = sources.Get(nearest + (band % 2 == 0 ? -1 : 1));
      AddGrains<kOrder>(beside, source, 1, job.steps, out);
    } else if (2 * band % kOrder == 2) {  // Halfway between two sources.
      const Source& above = sources.Get(nearest + 1);
      AddGrains<kOrder>(above, source, 0.5F, job.steps, out);
      AddGrains<kOrder>(source, above, 0.5F, job.steps, out);
    } else {
      AddGrains<kOrder>(source, source, 1, job.steps, out);
    }
    if (crosses) AddCrossProducts<kOrder>(bank, sources, job, band, terms, out);
    for (int i = 0; i < 2; ++i) {
      std::copy_n(&out[i].re.values[job.steps], CrossOverhang::kSteps,
                  overhang.re[i].data());
      std::copy_n(&out[i].im.values[job.steps], CrossOverhang::kSteps,
                  overhang.im[i].data());
    }
    AlignPhase(band, job.steps, out);
  }
}

}  // namespace

void StretchKernel(const TransposerBank& bank, const StretchJob& job,
                   CrossOverhang* overhangs, SlotRows* out) {
  if (job.order == 2) {
    StretchBy<2>(bank, job, overhangs, out);
  } else if (job.order == 3) {
    StretchBy<3>(bank, job, overhangs, out);
  } else {
    StretchBy<4>(bank, job, overhangs, out);
  }
}

}  // namespace loudmill::sbr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::sbr {

HWY_EXPORT(StretchKernel);

void Stretch(const TransposerBank& bank, const StretchJob& job,
             CrossOverhang* overhangs, SlotRows* out) {
  HWY_DYNAMIC_DISPATCH(StretchKernel)(bank, job, overhangs, out);
}

}  // namespace loudmill::sbr
#endif  // HWY_ONCE

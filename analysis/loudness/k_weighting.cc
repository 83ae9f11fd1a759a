#include "analysis/loudness/k_weighting.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/loudness/k_weighting.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "audio/quads-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// The transposition needs a lane count that is known when compiling.
#if HWY_HAVE_SCALABLE
using Floats = hn::FixedTag<float, 4>;
#else
using Floats = hn::CappedTag<float, 16>;
#endif
using Vector = hn::Vec<Floats>;
constexpr size_t kLanes = hn::MaxLanes(Floats());

// The dot products of `samples` with two traces that end in zeros.
std::array<float, 2> TraceKernel(const float* samples, const float* first,
                                 const float* second, size_t frames) {
  const Floats d;
  const auto add = [&](size_t at, Vector& sum1, Vector& sum2) HWY_ATTR {
    const Vector x = hn::LoadU(d, samples + at);
    sum1 = hn::MulAdd(x, hn::LoadU(d, first + at), sum1);
    sum2 = hn::MulAdd(x, hn::LoadU(d, second + at), sum2);
  };
  Vector a1 = hn::Zero(d), b1 = a1, c1 = a1, d1 = a1;
  Vector a2 = a1, b2 = a1, c2 = a1, d2 = a1;
  for (size_t i = 0; i < frames; i += 4 * kLanes) {
    add(i, a1, a2);
    add(i + kLanes, b1, b2);
    add(i + 2 * kLanes, c1, c2);
    add(i + 3 * kLanes, d1, d2);
  }
  return {
      hn::GetLane(hn::SumOfLanes(d, hn::Add(hn::Add(a1, b1), hn::Add(c1, d1)))),
      hn::GetLane(
          hn::SumOfLanes(d, hn::Add(hn::Add(a2, b2), hn::Add(c2, d2))))};
}

// Up to kLanes runs, one in each lane. Spare lanes repeat the last one.
class Bundle {
 public:
  HWY_INLINE Bundle(const KFilter& filter, std::span<KWeighting::Run> runs)
      : filter_(filter), runs_(runs) {
    HWY_ALIGN float states[4][kLanes];
    HWY_ALIGN float lengths[kLanes];
    for (size_t lane = 0; lane < kLanes; ++lane) {
      const KWeighting::Run& run = runs[std::min(lane, runs.size() - 1)];
      rows_[lane] = run.samples;
      lengths[lane] = static_cast<float>(run.frames);
      for (size_t i = 0; i < 4; ++i) states[i][lane] = run.state[i];
    }
    for (size_t i = 0; i < 4; ++i) sums_[i] = hn::Load(Floats(), states[i]);
    lengths_ = hn::Load(Floats(), lengths);
  }

  // Weighs samples `at` to `at` + 3. `kMayEnd` if some run lacks one of them.
  template <bool kMayEnd>
  HWY_INLINE void Add(size_t at) {
    const Floats d;
    const auto row = [&](size_t lane) { return rows_[lane] + at; };
    const auto columns = TransposeQuads(
        d, [&](size_t first) HWY_ATTR { return LoadQuads(d, row, first); });
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; ++i) {
      Vector out = Weigh(columns[i]);
      if constexpr (kMayEnd) {
        out = hn::IfThenElseZero(
            hn::Gt(lengths_, hn::Set(d, static_cast<float>(at + i))), out);
      }
      energy_ = hn::MulAdd(out, out, energy_);
    }
  }

  HWY_INLINE void Finish() {
    HWY_ALIGN float energies[kLanes];
    hn::Store(energy_, Floats(), energies);
    for (size_t lane = 0; lane < runs_.size(); ++lane)
      runs_[lane].energy = energies[lane] * filter_.gain * filter_.gain;
  }

 private:
  // KFilter::Step(), with the most recently changed sums used last.
  HWY_INLINE Vector Weigh(Vector x) {
    auto& [shelf1, shelf2, high1, high2] = sums_;
    const auto tap = [](double value) HWY_ATTR {
      return hn::Set(Floats(), static_cast<float>(value));
    };
    const Vector inner =
        hn::NegMulAdd(tap(filter_.shelf_poles[0]), shelf1,
                      hn::NegMulAdd(tap(filter_.shelf_poles[1]), shelf2, x));
    const Vector shelved =
        hn::MulAdd(tap(filter_.shelf_zeros[0]), shelf1,
                   hn::MulAdd(tap(filter_.shelf_zeros[1]), shelf2, inner));
    const Vector out = hn::NegMulAdd(
        tap(filter_.high_pass_poles[0]), high1,
        hn::NegMulAdd(tap(filter_.high_pass_poles[1]), high2, shelved));
    shelf2 = hn::Add(shelf2, shelf1);
    shelf1 = hn::Add(shelf1, inner);
    high2 = hn::Add(high2, high1);
    high1 = hn::Add(high1, out);
    return out;
  }

  const KFilter& filter_;
  std::span<KWeighting::Run> runs_;
  std::array<const float*, kLanes> rows_;
  std::array<Vector, 4> sums_;
  Vector lengths_;
  Vector energy_ = hn::Zero(Floats());
};

template <typename... Bundles>
HWY_INLINE void MeasureTogether(std::span<KWeighting::Run> runs,
                                Bundles... bundles) {
  const auto [shortest, longest] =
      std::ranges::minmax(runs, {}, &KWeighting::Run::frames);
  size_t at = 0;
  for (; at + 4 <= shortest.frames; at += 4)
    (bundles.template Add<false>(at), ...);
  for (; at < longest.frames; at += 4) (bundles.template Add<true>(at), ...);
  (bundles.Finish(), ...);
}

// Each sample waits for the one before, and a second bundle fills the wait.
void MeasureKernel(const KFilter& filter, std::span<KWeighting::Run> runs) {
  while (runs.size() > kLanes) {
    const auto both = runs.first(std::min(2 * kLanes, runs.size()));
    MeasureTogether(both, Bundle(filter, both.first(kLanes)),
                    Bundle(filter, both.subspan(kLanes)));
    runs = runs.subspan(both.size());
  }
  if (!runs.empty()) MeasureTogether(runs, Bundle(filter, runs));
}

}  // namespace
}  // namespace loudmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill {
namespace {

HWY_EXPORT(TraceKernel);
HWY_EXPORT(MeasureKernel);

// Far below what float resolves beside a trace's largest values, which pass 1.
constexpr double kNegligibleTrace = 1e-8;

// The analogue filters whose bilinear transform at 48 kHz is the standard's
// table of coefficients.
constexpr double kShelfHz = 1681.974450955533;
constexpr double kShelfQ = 0.7071752369554196;
constexpr double kShelfGainDb = 3.999843853973347;
constexpr double kShelfMidExponent = 0.4996667741545416;
constexpr double kHighPassHz = 38.13547087602444;
constexpr double kHighPassQ = 0.5003270373238773;

// high s^2 + mid s / Q + 1 after the bilinear transform.
struct Quadratic {
  double leading;
  KFilter::Taps taps;
};

Quadratic Transform(double corner_hz, double q, double high, double mid,
                    uint32_t sample_rate_hz) {
  const double k = std::tan(std::numbers::pi * corner_hz / sample_rate_hz);
  const double leading = high + mid * k / q + k * k;
  // For 1 + c1/z + c2/z^2 the taps are 2 + c1 and 1 + c1 + c2.
  return {leading,
          {(2 * mid * k / q + 4 * k * k) / leading, 4 * k * k / leading}};
}

}  // namespace

KFilter KFilter::ForRate(uint32_t sample_rate_hz) {
  const double high = std::pow(10, kShelfGainDb / 20);
  const Quadratic poles = Transform(kShelfHz, kShelfQ, 1, 1, sample_rate_hz);
  const Quadratic zeros =
      Transform(kShelfHz, kShelfQ, high, std::pow(high, kShelfMidExponent),
                sample_rate_hz);
  return {.shelf_poles = poles.taps,
          .shelf_zeros = zeros.taps,
          .high_pass_poles =
              Transform(kHighPassHz, kHighPassQ, 1, 1, sample_rate_hz).taps,
          .gain = zeros.leading / poles.leading};
}

KFilter::State KFilter::Resample(const State& state, double ratio) {
  return {state[0] * ratio, state[1] * ratio * ratio, state[2] * ratio,
          state[3] * ratio * ratio};
}

double KFilter::Step(State& state, double sample) const {
  const auto [shelf1, shelf2, high1, high2] = state;
  const double inner =
      sample - shelf_poles[0] * shelf1 - shelf_poles[1] * shelf2;
  const double shelved =
      inner + shelf_zeros[0] * shelf1 + shelf_zeros[1] * shelf2;
  const double out =
      shelved - high_pass_poles[0] * high1 - high_pass_poles[1] * high2;
  state = {shelf1 + inner, shelf2 + shelf1, high1 + out, high2 + high1};
  return out;
}

KWeighting::KWeighting(uint32_t sample_rate_hz, size_t usual_frames)
    : filter_(KFilter::ForRate(sample_rate_hz)),
      usual_frames_(usual_frames),
      usual_decays_{DecayOver(usual_frames), DecayOver(usual_frames + 1)},
      traces_({.layout = ChannelLayout(4)}, usual_frames + kPaddingFrames) {
  const size_t longest = usual_frames + kSlackFrames;
  KFilter::State state = {};
  for (size_t age = 1; age <= longest; ++age) {
    filter_.Step(state, age == 1 ? 1 : 0);
    for (size_t i = 0; i < state.size(); ++i) {
      traces_.channel(i)[longest - age] = static_cast<float>(state[i]);
    }
    if (std::abs(state[0]) + std::abs(state[1]) > kNegligibleTrace) {
      shelf_memory_frames_ = age;
    }
  }
  constexpr size_t kAlignment = BlockBuffer::kPlaneAlignmentFrames;
  shelf_memory_frames_ += -shelf_memory_frames_ % kAlignment;
}

KWeighting::Decay KWeighting::DecayOver(size_t frames) const {
  Decay decay = {};
  for (size_t i = 0; i < decay.size(); ++i) decay[i][i] = 1;
  for (size_t frame = 0; frame < frames; ++frame) {
    for (KFilter::State& state : decay) filter_.Step(state, 0);
  }
  return decay;
}

KWeighting::Run KWeighting::Begin(std::span<const float> samples,
                                  KFilter::State& state) const {
  const AudioBlock traces = traces_.View(usual_frames_ + kSlackFrames);
  const auto trace_of_last = [&](size_t frames, size_t part) {
    return HWY_DYNAMIC_DISPATCH(TraceKernel)(
        samples.last(frames).data(), traces.channel(part).last(frames).data(),
        traces.channel(part + 1).last(frames).data(), frames);
  };
  const auto shelf =
      trace_of_last(std::min(samples.size(), shelf_memory_frames_), 0);
  const auto high_pass = trace_of_last(samples.size(), 2);

  Run run = {samples.data(), static_cast<uint32_t>(samples.size()), {}, 0};
  KFilter::State end = {shelf[0], shelf[1], high_pass[0], high_pass[1]};
  const size_t extra = samples.size() - usual_frames_;
  const Decay decay = extra < usual_decays_.size() ? usual_decays_[extra]
                                                   : DecayOver(samples.size());
  for (size_t from = 0; from < state.size(); ++from) {
    run.state[from] = static_cast<float>(state[from]);
    for (size_t to = 0; to < end.size(); ++to) {
      end[to] += decay[from][to] * state[from];
    }
  }
  state = end;
  return run;
}

void KWeighting::Measure(std::span<Run> runs) const {
  HWY_DYNAMIC_DISPATCH(MeasureKernel)(filter_, runs);
}

}  // namespace loudmill
#endif  // HWY_ONCE

#include "codec/sbr/stereo_upmix.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/sbr/stereo_upmix.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/sbr/band_vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::sbr::HWY_NAMESPACE {
namespace {

using Signals = StereoUpmix::Signals;
constexpr int kHistory = StereoUpmix::kLongestDelaySlots;

// Above these the all-pass filter gives way to a long delay, and that to a
// short one.
constexpr int kAllPassLanes = kSplitLanes + 23;
constexpr int kLongDelayLanes = kSplitLanes + 35;

HWY_INLINE Complexes LoadLanes(const LaneRow& row, int lane) {
  return dsp::HWY_NAMESPACE::LoadComplex(FloatTag(), &row.re[lane],
                                         &row.im[lane]);
}

HWY_INLINE void StoreLanes(const Complexes& values, LaneRow& row, int lane) {
  dsp::HWY_NAMESPACE::StoreComplex(values, FloatTag(), &row.re[lane],
                                   &row.im[lane]);
}

// The first lane of the next vector that has any in use.
HWY_INLINE int NextLane(const StereoBands& bands, int lane) {
  lane += kLanes;
  return lane >= bands.split_lanes ? std::max(lane, kSplitLanes) : lane;
}

using BandRows = std::array<std::array<float, StereoUpmix::kPaddedBands>,
                            StereoUpmix::kMaxSlots>;

// The gain of the copy in each slot and parameter band. It falls while a band's
// decaying peak stays above its power, so that a transient gets no echo.
HWY_INLINE void DuckTransients(const StereoBands& bands, int count,
                               Signals& signals, BandRows& rows) {
  rows = {};
  for (int lane = 0; lane < kStereoLanes; lane = NextLane(bands, lane)) {
    HWY_ALIGN float powers[StereoUpmix::kMaxSlots][kLanes];
    for (int slot = 0; slot < count; ++slot) {
      hn::Store(Norm(LoadLanes(signals.mono[kHistory + slot], lane)),
                FloatTag(), powers[slot]);
    }
    for (int i = 0; i < kLanes; ++i) {
      const int band = bands.parameter_band[lane + i];
      for (int slot = 0; slot < count; ++slot)
        rows[slot][band] += powers[slot][i];
    }
  }
  const FloatTag d;
  for (int band = 0; band < kMaxStereoBands; band += kLanes) {
    Floats peak = hn::LoadU(d, &signals.peak[band]);
    Floats smooth = hn::LoadU(d, &signals.smooth_power[band]);
    Floats excess = hn::LoadU(d, &signals.smooth_excess[band]);
    for (int slot = 0; slot < count; ++slot) {
      // The floor, far below hearing, keeps the decays from becoming denormal.
      const Floats power =
          hn::Add(hn::LoadU(d, &rows[slot][band]), Splat(1e-20F));
      peak = hn::Max(hn::Mul(peak, Splat(0.76592834F)), power);
      smooth = hn::MulAdd(hn::Sub(power, smooth), Splat(0.25F), smooth);
      excess = hn::Max(hn::MulAdd(hn::Sub(hn::Sub(peak, power), excess),
                                  Splat(0.25F), excess),
                       Splat(1e-30F));
      hn::StoreU(hn::Div(smooth, hn::Max(smooth, hn::Mul(excess, Splat(1.5F)))),
                 d, &rows[slot][band]);
    }
    hn::StoreU(peak, d, &signals.peak[band]);
    hn::StoreU(smooth, d, &signals.smooth_power[band]);
    hn::StoreU(excess, d, &signals.smooth_excess[band]);
  }
}

// One all-pass link with a delay of kDelay slots, in place over `copy`.
template <int kDelay>
HWY_INLINE void RunLink(const StereoBands& bands, int lane, int count,
                        Signals& signals) {
  constexpr int kLink = kDelay - 3;
  constexpr float kFeedbacks[] = {0.65143906F, 0.56471812F, 0.48954166F};
  const Floats feedback = hn::Mul(hn::LoadU(FloatTag(), &bands.decay[lane]),
                                  Splat(kFeedbacks[kLink]));
  const Complexes turn = LoadLanes(bands.link_turns[kLink], lane);
  Complexes line[kDelay];
  for (int age = 0; age < kDelay; ++age)
    line[age] = LoadLanes(signals.links[kLink][age], lane);
  for (int slot = 0; slot < count; ++slot) {
    const Complexes in = LoadLanes(signals.copy[slot], lane);
    const Complexes out =
        Difference(Product(line[kDelay - 1], turn), Scaled(in, feedback));
    for (int age = kDelay - 1; age > 0; --age) line[age] = line[age - 1];
    line[0] = Sum(in, Scaled(out, feedback));
    StoreLanes(out, signals.copy[slot], lane);
  }
  for (int age = 0; age < kDelay; ++age) {
    // In silence the line would ring on through the denormals.
    StoreLanes(Select(hn::Gt(Norm(line[age]), Splat(1e-20F)), line[age],
                      ComplexZeros()),
               signals.links[kLink][age], lane);
  }
}

}  // namespace

void SplitKernel(const StereoBands& bands, const QmfSlot* ahead,
                 std::span<const QmfSlot> slots, Signals& signals) {
  for (size_t slot = 0; slot < slots.size(); ++slot) {
    LaneRow& unsplit = signals.unsplit[kSplitTaps - 1 + slot];
    for (int lane = 0; lane < bands.split_lanes; ++lane) {
      unsplit.re[lane] = ahead[slot].re[bands.qmf_band[lane]];
      unsplit.im[lane] = ahead[slot].im[bands.qmf_band[lane]];
    }
  }
  for (size_t slot = 0; slot < slots.size(); ++slot) {
    LaneRow& mono = signals.mono[kHistory + slot];
    for (int lane = 0; lane < bands.split_lanes; lane += kLanes) {
      Complexes sum = ComplexZeros();
      for (int tap = 0; tap < kSplitTaps; ++tap) {
        sum = ProductSum(LoadLanes(bands.split_filter[tap], lane),
                         LoadLanes(signals.unsplit[slot + tap], lane), sum);
      }
      StoreLanes(sum, mono, lane);
    }
    for (int band = 0; band < kQmfBands; band += kLanes) {
      StoreLanes(Select(Within(band, bands.split_qmf_bands, kQmfBands),
                        LoadBands(slots[slot], band), ComplexZeros()),
                 mono, kSplitLanes + band);
    }
  }
}

void DecorrelateKernel(const StereoBands& bands, int count, Signals& signals) {
  BandRows gains;
  DuckTransients(bands, count, signals, gains);
  const LaneRow* const mono = &signals.mono[kHistory];
  for (int lane = 0; lane < kStereoLanes; lane = NextLane(bands, lane)) {
    if (lane < kAllPassLanes) {
      const Complexes turn = LoadLanes(bands.first_turn, lane);
      for (int slot = 0; slot < count; ++slot)
        StoreLanes(Product(LoadLanes(mono[slot - 2], lane), turn),
                   signals.copy[slot], lane);
      RunLink<3>(bands, lane, count, signals);
      RunLink<4>(bands, lane, count, signals);
      RunLink<5>(bands, lane, count, signals);
    }
    const Mask is_filtered = Within(lane, 0, kAllPassLanes);
    const Mask has_long_delay = Within(lane, 0, kLongDelayLanes);
    const auto indices =
        hn::LoadU(hn::RebindToSigned<FloatTag>(), &bands.parameter_band[lane]);
    for (int slot = 0; slot < count; ++slot) {
      const Complexes delayed =
          Select(has_long_delay, LoadLanes(mono[slot - kHistory], lane),
                 LoadLanes(mono[slot - 1], lane));
      const Complexes copy =
          Select(is_filtered, LoadLanes(signals.copy[slot], lane), delayed);
      StoreLanes(Scaled(copy, hn::GatherIndex(FloatTag(), gains[slot].data(),
                                              indices)),
                 signals.copy[slot], lane);
    }
  }
}

// The gains move in a straight line, and reach `to` in the last slot before
// `end`.
void MixKernel(const StereoBands& bands, const Signals& signals,
               const StereoUpmix::Gains& from, const StereoUpmix::Gains& to,
               int start, int end, QmfSlot* left, QmfSlot* right) {
  if (start == end) return;
  for (size_t channel = 0; channel < 2; ++channel) {
    QmfSlot* const out = channel == 0 ? left : right;
    std::array<QmfSlot, StereoUpmix::kMaxSlots> split;
    for (int lane = 0; lane < kStereoLanes; lane = NextLane(bands, lane)) {
      Complexes of_mono = LoadLanes(from[channel], lane);
      Complexes of_copy = LoadLanes(from[2 + channel], lane);
      const Floats share = Splat(1 / static_cast<float>(end - start));
      const Complexes mono_step =
          Scaled(Difference(LoadLanes(to[channel], lane), of_mono), share);
      const Complexes copy_step =
          Scaled(Difference(LoadLanes(to[2 + channel], lane), of_copy), share);
      QmfSlot* const target = lane < kSplitLanes ? split.data() : out;
      for (int slot = start; slot < end; ++slot) {
        of_mono = Sum(of_mono, mono_step);
        of_copy = Sum(of_copy, copy_step);
        const Complexes mixed =
            ProductSum(of_mono, LoadLanes(signals.mono[kHistory + slot], lane),
                       Product(of_copy, LoadLanes(signals.copy[slot], lane)));
        StoreBands(mixed, target[slot],
                   lane < kSplitLanes ? lane : lane - kSplitLanes);
      }
    }
    // The split lanes add up to their QMF bands, which have been zero so far.
    for (int lane = 0; lane < bands.split_lanes; ++lane) {
      for (int slot = start; slot < end; ++slot) {
        out[slot].re[bands.qmf_band[lane]] += split[slot].re[lane];
        out[slot].im[bands.qmf_band[lane]] += split[slot].im[lane];
      }
    }
  }
}

}  // namespace loudmill::sbr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::sbr {
namespace {

using Phasor = std::complex<float>;

constexpr std::array<double, 8> kLevelsDb = {0, 2, 4, 7, 10, 14, 18, 25};
constexpr std::array<double, 16> kFineLevelsDb = {
    0, 2, 4, 6, 8, 10, 13, 16, 19, 22, 25, 30, 35, 40, 45, 50};
constexpr std::array<double, 8> kCoherences = {1,       0.937, 0.84118, 0.60092,
                                               0.36764, 0,     -0.589,  -1};

const StereoMatrix& QuantisedMatrix(const StereoFrame& frame, int level,
                                    int coherence) {
  constexpr int kLevels = 31;
  static const auto matrices = [] {
    std::vector<StereoMatrix> made;
    for (int kind = 0; kind < 4; ++kind) {
      for (int i = -kLevels / 2; i <= kLevels / 2; ++i) {
        const int steps = i < 0 ? -i : i;
        const double db = kind % 2 == 1 ? kFineLevelsDb[steps]
                                        : kLevelsDb[std::min(steps, 7)];
        for (const double value : kCoherences)
          made.push_back(MixingMatrix(i < 0 ? -db : db, value, kind >= 2));
      }
    }
    return made;
  }();
  const int kind =
      (frame.has_fine_levels ? 1 : 0) + (frame.rotates_to_main_axis ? 2 : 0);
  return matrices[(kind * kLevels + level + kLevels / 2) * kCoherences.size() +
                  coherence];
}

// The value for one of the upmix's 20 or 34 bands, from as many or fewer.
int ValueAt(const StereoValues& coded, bool has_34_bands, int band) {
  // The band of 20 that each of the 34 starts in.
  static constexpr std::array<uint8_t, kMaxStereoBands> kLower = {
      0,  0,  1,  2,  2,  3,  4,  4,  5,  5,  6,  7,  8,  8,  9,  9,  10,
      11, 12, 13, 14, 14, 15, 15, 16, 16, 17, 17, 18, 18, 18, 18, 19, 19};
  if (coded.count == 34 || coded.count == 17) return coded.values[band];
  const int lower = has_34_bands ? kLower[band] : band;
  if (coded.count <= 10) return coded.values[lower / 2];
  const bool straddles = has_34_bands && (band == 1 || band == 4);
  return straddles ? (coded.values[lower] + coded.values[lower + 1]) / 2
                   : coded.values[lower];
}

// The direction of `eighths` of a turn, with a half and a quarter of the two
// before.
Phasor Smoothed(int eighths, std::array<uint8_t, 2>& earlier) {
  const auto turn = [](int value) {
    return std::polar(
        1.0F, static_cast<float>(value) * std::numbers::pi_v<float> / 4);
  };
  const Phasor sum =
      turn(eighths) + 0.5F * turn(earlier[0]) + 0.25F * turn(earlier[1]);
  earlier = {static_cast<uint8_t>(eighths), earlier[0]};
  return sum / std::abs(sum);
}

}  // namespace

HWY_EXPORT(SplitKernel);
HWY_EXPORT(DecorrelateKernel);
HWY_EXPORT(MixKernel);

StereoMatrix MixingMatrix(double level_db, double coherence,
                          bool rotates_to_main_axis) {
  using std::numbers::sqrt2;
  const double ratio = std::pow(10, level_db / 20);
  std::array<double, 4> gains;
  if (rotates_to_main_axis) {
    // Procedure Rb. The copy lies across the signal, so neither channel
    // cancels.
    const double kept = std::max(coherence, 0.05);
    const double axis = std::atan2(2 * ratio * kept, ratio * ratio - 1) / 2;
    const double sum = ratio + 1 / ratio;
    const double along = std::sqrt(1 + (4 * kept * kept - 4) / (sum * sum));
    const double signal = std::sqrt(1 + along);
    const double copy = std::sqrt(1 - along);
    gains = {signal * std::cos(axis), signal * std::sin(axis),
             -copy * std::sin(axis), copy * std::cos(axis)};
  } else {
    // Procedure Ra: two vectors whose angle gives the coherence, turned towards
    // the louder one.
    const double right = sqrt2 / std::sqrt(1 + ratio * ratio);
    const double left = ratio * right;
    const double half = std::acos(coherence) / 2;
    const double turn = half * (right - left) / sqrt2;
    gains = {left * std::cos(turn + half), right * std::cos(turn - half),
             left * std::sin(turn + half), right * std::sin(turn - half)};
  }
  StereoMatrix matrix;
  std::ranges::transform(gains, matrix.begin(),
                         [](double gain) { return static_cast<float>(gain); });
  return matrix;
}

StereoUpmix::StereoUpmix() : bands_(&StereoBands::Of(false)) {
  gains_[0].re.fill(1);
  gains_[1].re.fill(1);
}

void StereoUpmix::Apply(const StereoFrame& frame, const QmfSlot* ahead,
                        std::span<QmfSlot> left, std::span<QmfSlot> right) {
  if (const StereoBands* bands = &StereoBands::Of(frame.has_34_bands);
      bands != bands_) {
    // The lanes mean something else now, so they start afresh.
    bands_ = bands;
    signals_ = {};
    phases_ = phase_gaps_ = {};
    Aim(frame, frame.envelopes[0]);
    gains_ = goal_;
  }
  const auto count = static_cast<int>(left.size());
  HWY_DYNAMIC_DISPATCH(SplitKernel)(*bands_, ahead, left, signals_);
  HWY_DYNAMIC_DISPATCH(DecorrelateKernel)(*bands_, count, signals_);
  int start = 0;
  for (const StereoEnvelope& envelope :
       std::span(frame.envelopes).first(frame.envelope_count)) {
    Aim(frame, envelope);
    HWY_DYNAMIC_DISPATCH(MixKernel)
    (*bands_, signals_, gains_, goal_, start, envelope.end_slot, left.data(),
     right.data());
    gains_ = goal_;
    start = envelope.end_slot;
  }
  std::copy_n(&signals_.unsplit[count], kSplitTaps - 1,
              signals_.unsplit.begin());
  std::copy_n(&signals_.mono[count], kLongestDelaySlots, signals_.mono.begin());
}

void StereoUpmix::Aim(const StereoFrame& frame,
                      const StereoEnvelope& envelope) {
  const bool has_34 = frame.has_34_bands;
  std::array<std::array<Phasor, 4>, kMaxStereoBands> gains;
  for (int band = 0; band < (has_34 ? 34 : 20); ++band) {
    std::ranges::copy(
        QuantisedMatrix(frame, ValueAt(envelope.levels, has_34, band),
                        ValueAt(envelope.coherences, has_34, band)),
        gains[band].begin());
    // Only the lower bands have phases.
    if (envelope.phases.count == 0 || band >= (has_34 ? 17 : 11)) continue;
    const Phasor left =
        Smoothed(ValueAt(envelope.phases, has_34, band), phases_[band]);
    const Phasor right =
        left * std::conj(Smoothed(ValueAt(envelope.phase_gaps, has_34, band),
                                  phase_gaps_[band]));
    for (size_t i = 0; i < 4; ++i) gains[band][i] *= i % 2 == 0 ? left : right;
  }
  for (size_t i = 0; i < goal_.size(); ++i) {
    for (int lane = 0; lane < kStereoLanes; ++lane) {
      const Phasor gain = gains[bands_->parameter_band[lane]][i];
      goal_[i].re[lane] = gain.real();
      goal_[i].im[lane] =
          bands_->is_mirrored[lane] ? -gain.imag() : gain.imag();
    }
  }
}

}  // namespace loudmill::sbr
#endif

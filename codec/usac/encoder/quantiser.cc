#include "codec/usac/encoder/quantiser.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "codec/spectral/scale_factor_code.h"
#include "codec/usac/encoder/kernels.h"
#include "codec/usac/encoder/tuning.h"

namespace loudmill::usac::encoding {
namespace {

using spectral::kMaxScaleFactorStep;
using spectral::ScaleFactorGain;

constexpr int kUnitFactor = 100;  // The scale factor of a gain of 1.
constexpr int kMaxFactor = 255;
constexpr int kNoShift = 16;  // noise_offset
constexpr int kMaxNoiseLevel = 7;
constexpr int kMostBands = kShortWindows * kMaxShortBands;

int FactorOfGain(float gain) {
  return kUnitFactor +
         static_cast<int>(std::floor(4 * FastLog2(gain + 1e-20F) + 0.5F));
}

// ScaleFactorGain() to the power of 3/4.
float CompandedStep(int factor) {
  static const auto steps = [] {
    std::array<float, kMaxFactor + 1> values;
    for (int i = 0; i <= kMaxFactor; ++i) {
      values[i] = std::exp2(static_cast<float>(i - kUnitFactor) * 3 / 16);
    }
    return values;
  }();
  return steps[factor];
}

// The power of a filled line, at a gain of 1: ISO/IEC 23003-3, 7.2.
float FillPower(int noise_level) {
  return noise_level == 0
             ? 0
             : std::exp2(static_cast<float>(noise_level - 14) * 2 / 3);
}

// The entropy of `lines` lines with Laplace's distribution, and their signs.
float EstimateBits(float lines, float log_sum, float nonzero) {
  const float mean = 1.42F * (std::exp2(log_sum / lines) - 1) + 1e-6F;
  return nonzero +
         lines * (FastLog2(1 + mean) + mean * std::log2(1 + 1 / mean));
}

// Finds the cheapest scale factors for a run of bands, with the bits of their
// differences. All must lie within kMaxScaleFactorStep of one another.
class FactorPath {
 public:
  static constexpr int kChoices = StepTrials::kCount;
  using Factors = std::array<int, kChoices>;
  using Costs = std::array<float, kChoices>;

  void Add(const Factors& factors, const Costs& costs) {
    Node& node = nodes_[count_];
    node.factors = factors;
    Costs totals = costs;
    for (int i = 0; count_ > 0 && i < kChoices; ++i) {
      const Factors& before = nodes_[count_ - 1].factors;
      float best = HUGE_VALF;
      for (int j = 0; j < kChoices; ++j) {
        const float total =
            totals_[j] +
            kScaleFactorCostFactor *
                spectral::kScaleFactorCodeBits[factors[i] - before[j] +
                                               kMaxScaleFactorStep];
        node.from[i] = total < best ? static_cast<uint8_t>(j) : node.from[i];
        best = std::min(best, total);
      }
      totals[i] += best;
    }
    totals_ = totals;
    ++count_;
  }

  bool empty() const { return count_ == 0; }
  int latest_best() const { return nodes_[count_ - 1].factors[BestChoice()]; }

  // Calls `take` with each band's number and factor, from the last back.
  template <typename Take>
  void TraceBack(const Take& take) const {
    for (int i = count_ - 1, choice = BestChoice(); i >= 0; --i) {
      take(i, nodes_[i].factors[choice]);
      if (i > 0) choice = nodes_[i].from[choice];
    }
  }

 private:
  struct Node {
    Factors factors;
    std::array<uint8_t, kChoices> from;
  };

  int BestChoice() const {
    return static_cast<int>(std::ranges::min_element(totals_) -
                            totals_.begin());
  }

  std::array<Node, kMostBands> nodes_;
  Costs totals_ = {};
  int count_ = 0;
};

// One band of one window group.
struct Band {
  int group;
  int index;
  float lines;
  float noise_weight;
  float envelope_weight;
  float energy;
  bool is_filled;  // Its zeros are.
  bool is_coded;   // It has lines that are not zero.
  int factor;
  // Of its lines as they are rebuilt at a gain of 1.
  float rebuilt_energy;
  float correlation;
  float zeros;

  float Cost(float gain, float fill_power) const {
    const float fill = is_filled ? zeros * fill_power : 0;
    const float envelope_error =
        std::sqrt(energy) - gain * std::sqrt(rebuilt_energy + fill);
    return noise_weight * gain *
               (gain * (rebuilt_energy + kFillNoiseShare * fill) -
                2 * correlation) +
           envelope_weight * envelope_error * envelope_error;
  }
  // Where Cost() is least.
  float BestGain(float fill_power) const {
    const float fill = is_filled ? zeros * fill_power : 0;
    return (noise_weight * correlation +
            envelope_weight * std::sqrt(energy * (rebuilt_energy + fill))) /
           (noise_weight * (rebuilt_energy + kFillNoiseShare * fill) +
            envelope_weight * (rebuilt_energy + fill) + 1e-30F);
  }
  // What noise at its best level gains over silence, if nothing is coded.
  float FillGain() const {
    if (!is_filled) return 0;
    return envelope_weight * energy * envelope_weight /
           (envelope_weight + kFillNoiseShare * noise_weight + 1e-30F);
  }
};

class BandSearch {
 public:
  BandSearch(const WeightedSpectrum& spectrum, const Ics& ics, float precision,
             bool fills_noise, QuantisedSpectrum& out)
      : spectrum_(spectrum), ics_(ics), out_(out) {
    Compand(spectrum.lines, companded_.data());
    // noiseFillingStartOffset is 160 of 1024 lines.
    const int fill_start =
        fills_noise ? ics.window_lines() * 160 / kFrameLines : kFrameLines;
    for (int group = 0; group < ics.group_count; ++group) {
      BandRow energies = {};
      ForEachWindow(group, [&](size_t origin) {
        const float* lines = &spectrum.lines[origin];
        AddBandProducts(Edges(*ics.bands, ics.max_band), lines, lines,
                        energies.data());
      });
      const auto windows = static_cast<float>(ics.group_starts[group + 1] -
                                              ics.group_starts[group]);
      for (int index = 0; index < ics.max_band; ++index) {
        const float lines = windows * Width(*ics.bands, index);
        storage_[group * ics.max_band + index] = {
            .group = group,
            .index = index,
            .lines = lines,
            .noise_weight = precision * spectrum.noise_weights[group][index],
            .envelope_weight =
                precision * spectrum.envelope_weights[group][index],
            .energy = energies[index],
            .is_filled = ics.bands->edges[index] >= fill_start,
            .is_coded = false,
            .factor = kUnitFactor,
            .rebuilt_energy = 0,
            .correlation = 0,
            .zeros = lines};
      }
    }
    bands_ = std::span(storage_).first(static_cast<size_t>(ics.group_count) *
                                       ics.max_band);
  }

  void ChooseSteps();
  void RoundLines(SpectralContext& context);
  void ChooseBandwidth();
  void ChooseNoise();
  void RefitFactors();

 private:
  template <typename Visit>
  void ForEachWindow(int group, const Visit& visit) const {
    for (size_t window = ics_.group_starts[group];
         window < ics_.group_starts[group + 1]; ++window) {
      visit(window * kShortLines);
    }
  }
  void EstimateStep(Band& band) const;
  bool TryFactors(const Band& band, FactorPath& path) const;
  void RoundBand(size_t origin, SpectralContext& context, Band& band);

  const WeightedSpectrum& spectrum_;
  const Ics& ics_;
  QuantisedSpectrum& out_;
  Lines companded_;
  std::array<Band, kMostBands> storage_;
  std::span<Band> bands_;
};

// At high rates each line should have an error of 1 / (2 ln 2 weight), which is
// a twelfth of the step squared. The power law widens the steps of large lines.
void BandSearch::EstimateStep(Band& band) const {
  float sum = 0;
  float peak = 0;
  ForEachWindow(band.group, [&](size_t origin) {
    for (int i = ics_.bands->edges[band.index];
         i < ics_.bands->edges[band.index + 1]; ++i) {
      sum += companded_[origin + i];
      peak = std::max(peak, companded_[origin + i]);
    }
  });
  const float log_step = FastLog2(8.66F / (band.noise_weight + 1e-30F)) / 2;
  const float log_peak = FastLog2(peak + 1e-20F) * 4 / 3;
  band.is_coded = log_peak > log_step - 1.5F;
  const float log_mean = FastLog2(sum / band.lines + 1e-20F) / 3;
  const float log_gain =
      std::min(log_step, (log_step - 0.415F - log_mean) * 4 / 3);
  // The least of the factors to try. No line may pass kMaxPowerLaw, or 2^17.3.
  constexpr int kBelow = StepTrials::kCount / 2;
  band.factor =
      std::clamp(kUnitFactor + static_cast<int>(std::max(4 * log_gain - kBelow,
                                                         4 * (log_peak - 17))),
                 0, kMaxFactor - StepTrials::kCount);
}

// Returns false, and leaves `path` alone, if the band is better left empty.
bool BandSearch::TryFactors(const Band& band, FactorPath& path) const {
  FactorPath::Factors factors;
  StepTrials trials = {};
  for (int i = 0; i < StepTrials::kCount; ++i) {
    factors[i] = band.factor + i;
    trials.steps[i] = CompandedStep(factors[i]);
  }
  const size_t first = ics_.bands->edges[band.index];
  const size_t width = ics_.bands->edges[band.index + 1] - first;
  ForEachWindow(band.group, [&](size_t origin) {
    TrySteps(std::span(spectrum_.lines).subspan(origin + first, width),
             &companded_[origin + first], kRounding, trials);
  });
  const float lost_envelope =
      band.envelope_weight * band.energy - band.FillGain();
  const float empty_cost =
      band.noise_weight * band.energy + kZeroBandEnvelopeShare * lost_envelope;
  FactorPath::Costs costs;
  for (int i = 0; i < StepTrials::kCount; ++i) {
    costs[i] =
        trials.nonzero[i] == 0
            ? empty_cost
            : band.noise_weight * trials.squared_error[i] +
                  kRateModelFactor * EstimateBits(band.lines, trials.log_sum[i],
                                                  trials.nonzero[i]);
  }
  if (std::ranges::min(costs) >= empty_cost) return false;
  path.Add(factors, costs);
  return true;
}

void BandSearch::ChooseSteps() {
  int highest = 0;
  for (Band& band : bands_) {
    EstimateStep(band);
    if (band.is_coded) highest = std::max(highest, band.factor);
  }
  FactorPath path;
  std::array<Band*, kMostBands> coded;
  int count = 0;
  for (Band& band : bands_) {
    band.factor = std::max(band.factor,
                           highest + StepTrials::kCount - kMaxScaleFactorStep);
    band.is_coded = band.is_coded && TryFactors(band, path);
    if (band.is_coded) coded[count++] = &band;
  }
  path.TraceBack([&](int i, int factor) { coded[i]->factor = factor; });
}

void BandSearch::RoundBand(size_t origin, SpectralContext& context,
                           Band& band) {
  const PairCosts& costs = PairCosts::Get();
  const float* const power_law = spectral::PowerLaw();
  const float per_step = 1 / CompandedStep(band.factor);
  const float gain = ScaleFactorGain(band.factor);
  const float weight = kLineWeightFactor * band.noise_weight;
  for (size_t at = origin + ics_.bands->edges[band.index];
       at < origin + ics_.bands->edges[band.index + 1]; at += 2) {
    // Each line is its nearest value or the one below.
    std::array<uint32_t, 2> q;
    for (size_t i = 0; i < 2; ++i) {
      q[i] =
          std::min(static_cast<uint32_t>(companded_[at + i] * per_step + 0.45F),
                   spectral::kMaxPowerLaw);
    }
    if ((q[0] | q[1]) == 0) {
      context.Advance(0, 0);
      continue;
    }
    std::array<float, 2> lowering;  // What the one below adds to the cost.
    for (size_t i = 0; i < 2; ++i) {
      const float line = std::abs(spectrum_.lines[at + i]);
      const float near = line - gain * power_law[q[i]];
      const float far = line - gain * power_law[q[i] - (q[i] > 0 ? 1 : 0)];
      lowering[i] = weight * (far * far - near * near) -
                    (q[i] == 1 ? 1 + kNonzeroLineCost : 0);
    }
    const SpectralContext::State state = context.state();
    const uint32_t a = q[0] - (q[0] > 0 ? 1 : 0);
    const uint32_t b = q[1] - (q[1] > 0 ? 1 : 0);
    const std::array<float, 4> totals = {
        costs.Bits(state, q[0], q[1]), costs.Bits(state, a, q[1]) + lowering[0],
        costs.Bits(state, q[0], b) + lowering[1],
        costs.Bits(state, a, b) + lowering[0] + lowering[1]};
    const auto best = std::ranges::min_element(totals) - totals.begin();
    q = {(best & 1) != 0 ? a : q[0], (best & 2) != 0 ? b : q[1]};
    context.Advance(q[0], q[1]);
    for (size_t i = 0; i < 2; ++i) {
      const float line = spectrum_.lines[at + i];
      out_.lines[at + i] = static_cast<int16_t>(line < 0 ? -q[i] : q[i]);
      band.rebuilt_energy += power_law[q[i]] * power_law[q[i]];
      band.correlation += power_law[q[i]] * std::abs(line);
      band.zeros -= q[i] != 0 ? 1 : 0;
    }
  }
}

void BandSearch::RoundLines(SpectralContext& context) {
  out_.lines = {};
  for (int group = 0; group < ics_.group_count; ++group) {
    ForEachWindow(group, [&](size_t origin) {
      context.StartWindow(ics_.window_lines());
      for (Band& band : bands_.subspan(
               static_cast<size_t>(group) * ics_.max_band, ics_.max_band)) {
        if (band.is_coded) {
          RoundBand(origin, context, band);
          continue;
        }
        for (int i = ics_.bands->edges[band.index];
             i < ics_.bands->edges[band.index + 1]; i += 2) {
          context.Advance(0, 0);
        }
      }
      context.FinishWindow();
    });
  }
  for (Band& band : bands_) band.is_coded = band.zeros < band.lines;
}

// Above the last coded band, noise is worth its scale factors for a while.
void BandSearch::ChooseBandwidth() {
  out_.max_band = 0;
  BandRow gains = {};
  for (const Band& band : bands_) {
    if (band.is_coded) out_.max_band = std::max(out_.max_band, band.index + 1);
    gains[band.index] += std::max(band.FillGain() - kFilledBandCost, 0.0F) - 1;
  }
  float gain = 0;
  for (int index = out_.max_band; index < ics_.max_band; ++index) {
    gain += gains[index];
    if (gain <= 0) continue;
    out_.max_band = index + 1;
    gain = 0;
  }
  bands_ = {bands_.begin(),
            std::remove_if(bands_.begin(), bands_.end(), [&](const Band& band) {
              return band.index >= out_.max_band;
            })};
}

// The level suits the zeros of coded bands. The offset then brings the factors
// of empty bands near those of the coded bands before them.
void BandSearch::ChooseNoise() {
  const bool fills_bands = std::ranges::any_of(bands_, [](const Band& band) {
    return !band.is_coded && band.FillGain() > 1;
  });
  float least = HUGE_VALF;
  for (int level = kMaxNoiseLevel; level >= (fills_bands ? 1 : 0); --level) {
    const float fill_power = FillPower(level);
    float cost = 0;
    for (const Band& band : bands_) {
      if (band.is_coded && band.is_filled)
        cost += band.Cost(band.BestGain(fill_power), fill_power);
    }
    if (cost >= least && (level > 0 || cost > least)) continue;
    least = cost;
    out_.noise_level = level;
  }
  const float fill_power = FillPower(out_.noise_level);
  std::array<int, kMostBands> shifts = {};
  size_t count = 0;
  const Band* coded = nullptr;  // If it is the band before.
  for (const Band& band : bands_) {
    if (!band.is_coded && band.is_filled && coded != nullptr) {
      shifts[count++] = FactorOfGain(band.BestGain(fill_power)) - coded->factor;
    }
    if (band.is_coded || band.is_filled)
      coded = band.is_coded ? &band : nullptr;
  }
  std::nth_element(shifts.begin(), shifts.begin() + count / 2,
                   shifts.begin() + count);
  out_.noise_offset = std::clamp(kNoShift + shifts[count / 2], 0, 31);
}

void BandSearch::RefitFactors() {
  const float fill_power = FillPower(out_.noise_level);
  const auto shift = [&](const Band& band) {
    return band.is_coded ? 0 : out_.noise_offset - kNoShift;
  };
  const auto matters = [&](const Band& band) {
    return band.is_coded || (band.is_filled && fill_power > 0);
  };
  int lowest_coded = kMaxFactor;
  int highest = 0;
  for (Band& band : bands_) {
    if (!matters(band)) continue;
    band.factor = FactorOfGain(band.BestGain(fill_power)) - shift(band);
    highest = std::max(highest, band.factor + 3);
    if (band.is_coded) lowest_coded = std::min(lowest_coded, band.factor);
  }
  // With the offset added, too, every factor stays within 0 to kMaxFactor.
  highest = std::clamp(std::min(highest, lowest_coded + kMaxScaleFactorStep),
                       kNoShift, kMaxFactor - kNoShift);
  const int lowest = std::max(highest - kMaxScaleFactorStep, kNoShift);
  FactorPath path;
  std::array<Band*, kMostBands> fitted;
  int count = 0;
  for (Band& band : bands_) {
    if (!matters(band)) continue;
    FactorPath::Factors factors;
    FactorPath::Costs costs;
    for (int i = 0; i < FactorPath::kChoices; ++i) {
      // One choice repeats the factor before, however far away that is.
      const bool repeats = i == 0 && !path.empty();
      factors[i] = repeats ? path.latest_best()
                           : std::clamp(band.factor + i - 4, lowest, highest);
      costs[i] =
          band.Cost(ScaleFactorGain(factors[i] + shift(band)), fill_power);
    }
    path.Add(factors, costs);
    fitted[count++] = &band;
  }
  path.TraceBack([&](int i, int factor) { fitted[i]->factor = factor; });
  int factor = count > 0 ? fitted[0]->factor : kUnitFactor;
  out_.factors[0][0] = static_cast<uint8_t>(factor);
  for (const Band& band : bands_) {
    if (matters(band)) factor = band.factor;
    out_.factors[band.group][band.index] = static_cast<uint8_t>(factor);
  }
}

}  // namespace

void Quantise(const WeightedSpectrum& spectrum, const Ics& ics, float precision,
              bool fills_noise, SpectralContext context,
              QuantisedSpectrum& quantised) {
  BandSearch search(spectrum, ics, precision, fills_noise, quantised);
  search.ChooseSteps();
  search.RoundLines(context);
  search.ChooseBandwidth();
  search.ChooseNoise();
  search.RefitFactors();
}

}  // namespace loudmill::usac::encoding

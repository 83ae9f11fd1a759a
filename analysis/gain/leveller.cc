#include "analysis/gain/leveller.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "analysis/loudness/lufs.h"
#include "analysis/peak/decibels.h"
#include "audio/reuse_buffer.h"
#include "audio/status.h"

namespace loudmill {
namespace {

using Curve = std::vector<float>;

constexpr size_t kMomentarySteps = kMomentaryHops / kHopsPerReading;
constexpr size_t kShortTermSteps = kShortTermHops / kHopsPerReading;
// 4 dB a second, as a hand moves a fader.
constexpr float kSteepestDbPerStep = 0.4F;
// The gain does not come up in a pause of under twice this, such as a breath.
constexpr size_t kHoldSteps = 10;
constexpr size_t kRoundingSteps = 2;  // Each side of a corner.
constexpr int kMostRounds = 12;
constexpr float kSettledDb = 0.005F;

// The steps within `reach` of step `index`.
std::span<const float> Around(const Curve& curve, size_t index, size_t reach) {
  const size_t first = index - std::min(index, reach);
  return std::span(curve).subspan(
      first, std::min(index + reach + 1, curve.size()) - first);
}

template <typename Reduce>
Curve Filtered(const Curve& curve, size_t reach, Reduce reduce) {
  Curve filtered(curve.size());
  for (size_t i = 0; i < curve.size(); ++i)
    filtered[i] = reduce(Around(curve, i, reach));
  return filtered;
}

float Highest(std::span<const float> steps) { return std::ranges::max(steps); }
float Lowest(std::span<const float> steps) { return std::ranges::min(steps); }
float Mean(std::span<const float> steps) {
  return std::accumulate(steps.begin(), steps.end(), 0.0F) /
         static_cast<float>(steps.size());
}

// A slow curve that is nowhere under `needs_db`.
Curve Smoothed(const Curve& needs_db) {
  Curve cuts =
      Filtered(Filtered(needs_db, kHoldSteps + kRoundingSteps, Highest),
               kHoldSteps, Lowest);
  for (size_t i = 1; i < cuts.size(); ++i)
    cuts[i] = std::max(cuts[i], cuts[i - 1] - kSteepestDbPerStep);
  for (size_t i = cuts.size(); i-- > 1;)
    cuts[i - 1] = std::max(cuts[i - 1], cuts[i] - kSteepestDbPerStep);
  return Filtered(cuts, kRoundingSteps, Mean);
}

Curve Levelled(std::span<const float> powers, std::span<const float> cuts_db) {
  Curve levelled(powers.begin(), powers.end());
  for (size_t i = 0; i < cuts_db.size(); ++i) {
    if (cuts_db[i] != 0) levelled[i] *= std::pow(10.0F, -cuts_db[i] / 10);
  }
  return levelled;
}

// Raises `more_db` by the excess of each window, but only at the steps that
// make it too loud. Returns whether there is any.
bool NoteExcess(const Curve& powers, size_t window_steps,
                std::optional<double> ceiling_lufs, Curve& more_db) {
  if (!ceiling_lufs) return false;
  const auto ceiling = static_cast<float>(PowerFromLufs(*ceiling_lufs));
  bool has_excess = false;
  for (size_t first = 0; first + window_steps <= powers.size(); ++first) {
    const float mean = Mean(std::span(powers).subspan(first, window_steps));
    if (mean <= ceiling) continue;
    const float excess_db = 10 * std::log10(mean / ceiling);
    has_excess |= excess_db > kSettledDb;
    for (size_t i = first; i < first + window_steps; ++i) {
      if (powers[i] > ceiling) more_db[i] = std::max(more_db[i], excess_db);
    }
  }
  return has_excess;
}

double RangeLu(std::span<const float> powers, std::span<const float> cuts_db) {
  return PredictLevelled(powers, cuts_db).Figures().range_lu.value_or(0);
}

}  // namespace

std::vector<float> PlanCuts(std::span<const float> powers,
                            const LoudnessCeilings& ceilings) {
  Curve cuts_db;
  Curve needs_db(powers.size());
  for (int round = 0; round < kMostRounds; ++round) {
    const Curve levelled = Levelled(powers, cuts_db);
    Curve more_db(powers.size());
    const bool has_short_excess = NoteExcess(levelled, kShortTermSteps,
                                             ceilings.short_term_lufs, more_db);
    const bool has_momentary_excess =
        NoteExcess(levelled, kMomentarySteps, ceilings.momentary_lufs, more_db);
    if (!has_short_excess && !has_momentary_excess) break;
    cuts_db.resize(powers.size());
    for (size_t i = 0; i < powers.size(); ++i) {
      if (more_db[i] > 0) needs_db[i] = cuts_db[i] + more_db[i];
    }
    cuts_db = Smoothed(needs_db);
  }
  return cuts_db;
}

Measurement PredictLevelled(std::span<const float> powers,
                            std::span<const float> cuts_db) {
  Measurement measurement;
  WindowMean<kMomentarySteps> momentary;
  WindowMean<kShortTermSteps> short_term;
  for (const float power : Levelled(powers, cuts_db)) {
    if (const std::optional<double> mean = momentary.Push(power)) {
      measurement.momentary_powers.Add(*mean);
      measurement.momentary_power.Raise({*mean});
    }
    if (const std::optional<double> mean = short_term.Push(power)) {
      measurement.short_term_powers.Add(*mean);
      measurement.short_term_power.Raise({*mean});
    }
  }
  return measurement;
}

std::optional<double> CeilingForRange(std::span<const float> powers,
                                      double range_lu) {
  const LoudnessFigures figures = PredictLevelled(powers, {}).Figures();
  if (!(figures.range_lu > range_lu)) return std::nullopt;
  // Each cut lowers the relative gate too, which lets quieter windows in.
  constexpr int kMostLowerings = 20;
  double ceiling_lufs = figures.range_low_lufs.value_or(0) + range_lu;
  for (int i = 0; i < kMostLowerings; ++i) {
    const double excess_lu =
        RangeLu(powers, PlanCuts(powers, {ceiling_lufs})) - range_lu;
    if (excess_lu <= 2 * kSettledDb) break;
    ceiling_lufs -= std::max(excess_lu, 0.05 * (i + 1));
  }
  return ceiling_lufs;
}

Leveller::Leveller(BlockSource& source, std::vector<float> cuts_db)
    : source_(source), step_gains_(std::move(cuts_db)) {
  CutLog log;
  for (size_t i = 0; i < step_gains_.size(); ++i) {
    float& gain = step_gains_[i];
    gain = static_cast<float>(AmplitudeFromDecibels(-gain));
    log.Add(static_cast<double>(i) * kLevellerStepSeconds, kLevellerStepSeconds,
            1 - gain);
  }
  levelling_ = log.limiting();
}

float Leveller::GainAt(double seconds) const {
  const size_t last = step_gains_.size() - 1;
  const double place = std::clamp(seconds / kLevellerStepSeconds - 0.5, 0.0,
                                  static_cast<double>(last));
  const auto step = static_cast<size_t>(place);
  const float from = step_gains_[step];
  return from + (step_gains_[std::min(step + 1, last)] - from) *
                    static_cast<float>(place - static_cast<double>(step));
}

absl::StatusOr<AudioBlock> Leveller::Next() {
  ASSIGN_OR_RETURN(const AudioBlock block, source_.Next());
  if (block.empty() || step_gains_.empty()) return block;
  const double frame_seconds = 1.0 / block.format->sample_rate_hz;
  gains_.resize(block.frames);
  for (size_t i = 0; i < block.frames; ++i)
    gains_[i] = GainAt(seconds_ + static_cast<double>(i) * frame_seconds);
  seconds_ += block.duration_seconds();
  if (Lowest(gains_) == 1) return block;
  ReuseBuffer(output_, block.format->sample_rate_hz, block.format->layout,
              block.frames);
  for (size_t i = 0; i < block.channel_count(); ++i) {
    std::transform(gains_.begin(), gains_.end(), block.channel(i).begin(),
                   output_.channel(i).begin(), std::multiplies());
  }
  return ViewInPlaceOf(output_, block);
}

}  // namespace loudmill

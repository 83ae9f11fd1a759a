#include "analysis/measurement.h"

#include <algorithm>
#include <optional>

#include "analysis/loudness/lufs.h"
#include "analysis/peak/decibels.h"

namespace loudmill {
namespace {

std::optional<double> TimeOf(const Measurement::Maximum& maximum) {
  if (maximum.value <= 0) return std::nullopt;
  return maximum.at_seconds;
}

}  // namespace

void Measurement::Merge(const Measurement& other) {
  momentary_powers.Merge(other.momentary_powers);
  short_term_powers.Merge(other.short_term_powers);
  momentary_power.Raise(other.momentary_power);
  short_term_power.Raise(other.short_term_power);
  true_peak.Raise(other.true_peak);
  sample_peak = std::max(sample_peak, other.sample_peak);
  if (other.dialogue) {
    if (!dialogue) dialogue.emplace();
    dialogue->Merge(*other.dialogue);
  }
}

LoudnessFigures Measurement::Figures() const {
  LoudnessFigures figures = {
      .integrated_lufs = momentary_powers.IntegratedLufs(),
      .max_momentary_lufs = LufsFromPower(momentary_power.value),
      .max_short_term_lufs = LufsFromPower(short_term_power.value),
      .true_peak_dbtp =
          DecibelsFromAmplitude(std::max(true_peak.value, sample_peak)),
      .sample_peak_dbfs = DecibelsFromAmplitude(sample_peak),
      .max_momentary_at_seconds = TimeOf(momentary_power),
      .max_short_term_at_seconds = TimeOf(short_term_power),
      .true_peak_at_seconds = TimeOf(true_peak)};
  if (const std::optional<LoudnessRange> range = short_term_powers.Range()) {
    figures.range_lu = range->high_lufs - range->low_lufs;
    figures.range_low_lufs = range->low_lufs;
    figures.range_high_lufs = range->high_lufs;
  }
  if (dialogue && dialogue->speech_steps + dialogue->other_steps > 0) {
    const PowerHistogram powers = dialogue->Powers(momentary_powers);
    figures.dialogue_lufs = powers.IntegratedLufs();
    figures.ungated_dialogue_lufs = powers.MeanLufs();
    figures.dialogue_is_unsure = dialogue->IsUnsure(momentary_powers);
    figures.dialogue_percent =
        100 * static_cast<double>(dialogue->speech_steps) /
        static_cast<double>(dialogue->speech_steps + dialogue->other_steps);
  }
  return figures;
}

}  // namespace loudmill

#include "analysis/meter.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "analysis/loudness/lufs.h"
#include "analysis/peak/decibels.h"

namespace loudmill {
namespace {

HopMeter::Options HopOptions(const MeterOptions& options) {
  const std::optional<double>& dbtp = options.report_peaks_above_dbtp;
  return {.report_peaks_above =
              dbtp ? static_cast<float>(AmplitudeFromDecibels(*dbtp))
                   : std::numeric_limits<float>::infinity(),
          .peak_per_reading = options.on_reading != nullptr,
          .origin_seconds = options.origin_seconds};
}

}  // namespace

Meter::Meter(MeterOptions options)
    : options_(std::move(options)),
      hop_meter_(HopOptions(options_), [this](const Hop& hop) { Take(hop); }) {}

absl::Status Meter::Add(const AudioBlock& block) {
  absl::Status status = hop_meter_.Add(block);
  measurement_.sample_peak = hop_meter_.sample_peak();
  return status;
}

LoudnessFigures Meter::Finish() {
  hop_meter_.Finish();
  return measurement_.Figures();
}

double Meter::SecondsAt(uint64_t hop_index) const {
  return options_.origin_seconds +
         static_cast<double>(hop_index) / kHopsPerSecond;
}

void Meter::SlideWindows(Hop& hop) {
  const uint64_t end = hop.index + 1;
  hop.momentary_power = momentary_.Push(hop.power).value_or(0);
  hop.short_term_power = short_term_.Push(hop.power).value_or(0);
  if (hop.momentary_power > measurement_.momentary_power.value) {
    measurement_.momentary_power = {hop.momentary_power,
                                    SecondsAt(end - kMomentaryHops)};
  }
  if (hop.short_term_power > measurement_.short_term_power.value) {
    measurement_.short_term_power = {hop.short_term_power,
                                     SecondsAt(end - kShortTermHops)};
  }
}

void Meter::Take(Hop hop) {
  if (hop.true_peak > measurement_.true_peak.value) {
    measurement_.true_peak = {hop.true_peak, SecondsAt(hop.index)};
  }
  reading_peak_ = std::max(reading_peak_, hop.true_peak);
  if (hop.complete) SlideWindows(hop);
  if (options_.on_hop) options_.on_hop(hop);
  if (!hop.complete || (hop.index + 1) % kHopsPerReading != 0) return;

  measurement_.momentary_powers.Add(hop.momentary_power);
  measurement_.short_term_powers.Add(hop.short_term_power);
  if (options_.on_reading) {
    options_.on_reading(
        {.time_seconds = SecondsAt(hop.index + 1),
         .momentary_lufs = LufsFromPower(hop.momentary_power),
         .short_term_lufs = LufsFromPower(hop.short_term_power),
         .true_peak_dbtp = DecibelsFromAmplitude(reading_peak_)});
  }
  reading_peak_ = 0;
}

}  // namespace loudmill

#include "analysis/live/steps.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/gain/receiver.h"
#include "audio/status.h"

namespace loudmill {

StepMeter::StepMeter(Options options)
    : options_(std::move(options)),
      meter_({.origin_seconds = options_.origin_seconds,
              .dialogue = options_.dialogue,
              .on_reading =
                  [this](const Reading& reading) {
                    PassOnSteps();
                    if (options_.on_reading) options_.on_reading(reading);
                  },
              .on_hop =
                  [this](const Hop& hop) {
                    if (options_.on_step) TakeHop(hop);
                  },
              .on_speech_odds = options_.on_speech_odds}),
      scanner_(0, HUGE_VAL, [this](const WindowFaults& faults) {
        scanned_.push_back(faults);
      }) {}

absl::Status StepMeter::Add(const AudioBlock& block, bool is_lost) {
  if (block.empty()) return absl::OkStatus();
  if (options_.on_step) NoteRun(block, is_lost);
  RETURN_IF_ERROR(meter_.Add(block));
  if (options_.on_step) scanner_.Add(block);
  meter_.CatchUp();
  PassOnSteps();
  return absl::OkStatus();
}

void StepMeter::Finish() {
  meter_.Finish();
  // The scanner ends a window only when the next begins.
  if (scanned_.size() < metered_.size()) scanned_.resize(metered_.size());
  PassOnSteps();
}

void StepMeter::NoteRun(const AudioBlock& block, bool is_lost) {
  // A receiver keeps its gain through damage, which carries no dialnorm.
  const std::optional<double> dialnorm = block.damaged && !runs_.empty()
                                             ? runs_.back().dialnorm_lufs
                                             : DialnormOf(block);
  clock_.Advance(block);
  if (runs_.empty() || runs_.back().dialnorm_lufs != dialnorm ||
      runs_.back().damaged != block.damaged || runs_.back().lost != is_lost) {
    runs_.push_back({0, dialnorm, std::pow(10, HeardGainDb(dialnorm) / 10),
                     block.damaged, is_lost});
  }
  runs_.back().end_seconds = clock_.seconds();
}

void StepMeter::TakeHop(const Hop& hop) {
  if (!hop.complete) return;
  const double middle_seconds =
      (static_cast<double>(hop.index) + 0.5) / kHopsPerSecond;
  // A run that ended with the last hop is no part of this one.
  constexpr double kNearlyHalfAHop = 0.499 / kHopsPerSecond;
  while (runs_.size() > 1 &&
         runs_.front().end_seconds < middle_seconds - kNearlyHalfAHop) {
    runs_.pop_front();
  }
  for (;; runs_.pop_front()) {
    open_.damaged |= runs_.front().damaged;
    open_.lost |= runs_.front().lost;
    if (runs_.size() == 1 || runs_.front().end_seconds > middle_seconds) break;
  }
  open_.dialnorm_lufs = runs_.front().dialnorm_lufs;
  const double power = hop.power;
  open_.heard_power += static_cast<float>(
      power * runs_.front().heard_power_gain / kHopsPerReading);
  const auto raise = [](float& highest, std::optional<double> value) {
    highest = std::max(highest, static_cast<float>(value.value_or(0)));
  };
  open_.power += static_cast<float>(power / kHopsPerReading);
  raise(open_.max_momentary_power, momentary_.Push(power));
  raise(open_.max_short_term_power, short_term_.Push(power));
  raise(open_.true_peak, hop.true_peak);
  if ((hop.index + 1) % kHopsPerReading == 0) {
    metered_.push_back(std::exchange(open_, {}));
  }
}

void StepMeter::PassOnSteps() {
  while (!metered_.empty() && !scanned_.empty()) {
    metered_.front().faults = scanned_.front();
    options_.on_step(metered_.front());
    metered_.pop_front();
    scanned_.pop_front();
  }
}

}  // namespace loudmill

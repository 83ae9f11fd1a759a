#include "analysis/survey/heard_meter.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "analysis/gain/receiver.h"

namespace loudmill {

HeardMeter::HeardMeter(bool has_dialogue)
    : has_dialogue_(has_dialogue),
      gate_(dialogue_, [](uint64_t /*first*/, uint64_t /*end*/) {}) {}

void HeardMeter::SetDialnorm(double seconds,
                             std::optional<double> dialnorm_lufs) {
  changes_.push_back({seconds * kHopsPerSecond,
                      std::pow(10, HeardGainDb(dialnorm_lufs) / 10)});
}

void HeardMeter::Add(const Hop& hop) {
  if (!hop.complete) return;
  // The lower gain for a hop in which it changes, as one side may be far
  // louder.
  double gain = power_gain_;
  const auto start = static_cast<double>(hop.index);
  while (!changes_.empty() && changes_.front().hop_index < start + 1) {
    power_gain_ = changes_.front().power_gain;
    gain = hop.index == 0 ? power_gain_ : std::min(gain, power_gain_);
    changes_.pop_front();
  }
  const double power = momentary_.Push(hop.power * gain).value_or(0);
  if ((hop.index + 1) % kHopsPerReading != 0) return;
  powers_.Add(power);
  if (has_dialogue_) gate_.AddPower(power);
}

HeardLoudness HeardMeter::Finish() {
  gate_.Finish();
  const PowerHistogram speech = dialogue_.Powers(powers_);
  return {.integrated_lufs = powers_.IntegratedLufs(),
          .dialogue_lufs = speech.IntegratedLufs(),
          .ungated_dialogue_lufs = speech.MeanLufs()};
}

}  // namespace loudmill

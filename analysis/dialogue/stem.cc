#include "analysis/dialogue/stem.h"

#include <algorithm>
#include <cstddef>

#include "analysis/loudness/lufs.h"

namespace loudmill {
namespace {

// Twice the relative gate, which would leave out anything quieter.
constexpr double kQuietestLu = -20;
constexpr size_t kLongestPauseSteps = 6;
constexpr double kStepSeconds =
    static_cast<double>(kHopsPerReading) / kHopsPerSecond;
constexpr float kCertainOdds = 20;

}  // namespace

void StemReader::Add(const Hop& hop) {
  step_powers_.resize(hop.index / kHopsPerReading + 1);
  step_powers_.back() += static_cast<float>(hop.power / kHopsPerReading);
}

std::vector<TimeRange> StemReader::Passages(double origin_seconds,
                                            double integrated_lufs) const {
  const double least_power = PowerFromLufs(integrated_lufs + kQuietestLu);
  const auto seconds_at = [&](size_t step) {
    return origin_seconds + static_cast<double>(step) * kStepSeconds;
  };
  std::vector<TimeRange> passages;
  size_t end = 0;
  for (size_t step = 0; step < step_powers_.size(); ++step) {
    if (step_powers_[step] < least_power) continue;
    if (passages.empty() || step - end > kLongestPauseSteps) {
      passages.push_back({.start_seconds = seconds_at(step)});
    }
    end = step + 1;
    passages.back().end_seconds = seconds_at(end);
  }
  return passages;
}

float KnownSpeechOdds(std::span<const TimeRange> passages, double seconds) {
  const auto next =
      std::ranges::upper_bound(passages, seconds, {}, &TimeRange::end_seconds);
  return next != passages.end() && next->start_seconds <= seconds
             ? kCertainOdds
             : -kCertainOdds;
}

}  // namespace loudmill

#include "analysis/gain/gain_smoother.h"

#include <algorithm>
#include <cmath>

namespace loudmill {
namespace {

constexpr double kAttackSeconds = 0.005;
constexpr double kReleaseSeconds = 0.06;
constexpr double kInaudibleCut = 1e-4;  // About 0.001 dB.

}  // namespace

GainSmoother::GainSmoother(uint32_t sample_rate_hz, size_t hold_frames)
    : release_(std::exp(-1 / (kReleaseSeconds * sample_rate_hz))) {
  const auto half =
      static_cast<size_t>(kAttackSeconds / 2 * sample_rate_hz) + 1;
  first_.values.resize(half);
  second_.values.resize(half);
  delay_frames_ = 2 * (half - 1) + hold_frames;
  window_frames_ = delay_frames_ + hold_frames + 1;
}

double GainSmoother::Average::Step(double value) {
  sum += value - values[next];
  values[next] = value;
  next = next + 1 < values.size() ? next + 1 : 0;
  return sum / static_cast<double>(values.size());
}

double GainSmoother::StepBusy(double needed_cut) {
  ++time_;
  while (!needs_.empty() && needs_.back().cut <= needed_cut) needs_.pop_back();
  needs_.push_back({time_, needed_cut});
  if (needs_.front().time + window_frames_ <= time_) needs_.pop_front();

  held_cut_ = held_cut_ < kInaudibleCut ? 0 : held_cut_ * release_;
  held_cut_ = std::max(held_cut_, needs_.front().cut);
  busy_frames_ = held_cut_ > 0 ? window_frames_ : busy_frames_ - 1;
  return std::max(0.0, second_.Step(first_.Step(held_cut_)));
}

}  // namespace loudmill

#include "codec/drc/gain_curve.h"

#include <algorithm>
#include <cmath>

namespace loudmill::drc {

GainCurve::GainCurve(bool is_linear, int64_t first_time, LinearGain first)
    : is_linear_(is_linear),
      last_time_(first_time),
      last_(first),
      pieces_{{first_time, 0, {1}}} {}

void GainCurve::Add(int64_t time, LinearGain gain) {
  if (time <= last_time_) return;
  const auto span = static_cast<double>(time - last_time_);
  const double chord = (gain.value - last_.value) / span;
  if (is_linear_) {
    pieces_.push_back({time, last_time_, {last_.value, chord}});
  } else if (!AddParabolaAndLine(time, gain)) {
    const double from = last_.slope_per_frame;
    const double to = gain.slope_per_frame;
    pieces_.push_back({time,
                       last_time_,
                       {last_.value, from, (3 * chord - 2 * from - to) / span,
                        (from + to - 2 * chord) / (span * span)}});
  }
  last_time_ = time;
  last_ = gain;
}

// A cubic can overshoot, so where they fit the standard prefers a parabola at
// the steeper node that runs smoothly into the tangent of the flatter one.
bool GainCurve::AddParabolaAndLine(int64_t time, LinearGain gain) {
  const double from = last_.slope_per_frame;
  const double to = gain.slope_per_frame;
  if (std::abs(from) == std::abs(to)) return false;
  const bool starts_steep = std::abs(from) > std::abs(to);
  const auto span = static_cast<double>(time - last_time_);
  const double rise = gain.value - last_.value;
  const double bend_frames = starts_steep
                                 ? 2 * (rise - to * span) / (from - to)
                                 : 2 * (rise - from * span) / (to - from);
  const double joint =
      std::trunc(0.5 + (starts_steep ? bend_frames : span - bend_frames));
  if (!(joint >= 0 && joint < span) || bend_frames == 0) return false;

  const double curvature = (to - from) / (2 * bend_frames);
  // The first sample is the node itself, wherever the joint is.
  const int64_t joint_time =
      last_time_ + std::max<int64_t>(1, static_cast<int64_t>(joint));
  pieces_.push_back({joint_time,
                     last_time_,
                     {last_.value, from, starts_steep ? curvature : 0}});
  pieces_.push_back(
      {time, time, {gain.value, to, starts_steep ? 0 : curvature}});
  return true;
}

void GainCurve::Render(int64_t time, std::span<float> gains) {
  const int64_t end = time + static_cast<int64_t>(gains.size());
  float* out = gains.data();
  for (const Piece& piece : pieces_) {
    const auto [constant, linear, square, cube] = piece.terms;
    for (const int64_t stop = std::min(end, piece.end); time < stop; ++time) {
      const auto t = static_cast<double>(time - piece.origin);
      *out++ = static_cast<float>(
          std::max(0.0, ((cube * t + square) * t + linear) * t + constant));
    }
  }
  std::fill(out, gains.data() + gains.size(), static_cast<float>(last_.value));
  std::erase_if(pieces_, [&](const Piece& piece) { return piece.end <= end; });
  // After missing payloads, the next node is approached from the held gain.
  if (last_time_ < end - 1) {
    last_time_ = end - 1;
    last_.slope_per_frame = 0;
  }
}

}  // namespace loudmill::drc

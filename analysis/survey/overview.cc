#include "analysis/survey/overview.h"

#include <algorithm>
#include <cmath>

#include "analysis/loudness/lufs.h"

namespace loudmill {
namespace {

constexpr double kLowestBinLufs = -70;

}  // namespace

void Overview::Point::Merge(const Point& other) {
  // An absent value is less than any other.
  max_momentary_lufs = std::max(max_momentary_lufs, other.max_momentary_lufs);
  max_short_term_lufs =
      std::max(max_short_term_lufs, other.max_short_term_lufs);
  true_peak_dbtp = std::max(true_peak_dbtp, other.true_peak_dbtp);
  min_short_term_lufs =
      min_short_term_lufs && other.min_short_term_lufs
          ? std::min(min_short_term_lufs, other.min_short_term_lufs)
          : std::max(min_short_term_lufs, other.min_short_term_lufs);
  short_term_power_sum += other.short_term_power_sum;
  short_term_count += other.short_term_count;
}

std::optional<double> Overview::Point::mean_short_term_lufs() const {
  if (short_term_count == 0) return std::nullopt;
  return LufsFromPower(short_term_power_sum /
                       static_cast<double>(short_term_count));
}

void Overview::Add(const Reading& reading) {
  if (readings_ == most_points_ * readings_per_point_) {
    for (size_t i = 1; i < points_.size(); ++i) {
      if (i % 2 == 0) {
        points_[i / 2] = points_[i];
      } else {
        points_[i / 2].Merge(points_[i]);
      }
    }
    points_.resize((points_.size() + 1) / 2);
    readings_per_point_ *= 2;
  }
  Point point = {reading.momentary_lufs, reading.short_term_lufs,
                 reading.short_term_lufs, reading.true_peak_dbtp};
  if (const std::optional<double>& lufs = reading.short_term_lufs) {
    point.short_term_power_sum = PowerFromLufs(*lufs);
    point.short_term_count = 1;
    if (*lufs >= kLowestBinLufs) {
      ++histogram_[static_cast<int>(std::floor(*lufs))];
    }
  }
  points_.resize(readings_++ / readings_per_point_ + 1);
  points_.back().Merge(point);
}

}  // namespace loudmill

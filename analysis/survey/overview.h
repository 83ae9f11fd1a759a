#ifndef ANALYSIS_SURVEY_OVERVIEW_H_
#define ANALYSIS_SURVEY_OVERVIEW_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "analysis/figures.h"

namespace loudmill {

// Folds readings into a bounded number of points, for a plot. Whenever they run
// out, neighbours merge and the step doubles.
class Overview {
 public:
  static constexpr double kReadingSeconds =
      static_cast<double>(kHopsPerReading) / kHopsPerSecond;

  struct Point {
    void Merge(const Point& other);
    std::optional<double> mean_short_term_lufs() const;

    std::optional<double> max_momentary_lufs = {};
    std::optional<double> max_short_term_lufs = {};
    std::optional<double> min_short_term_lufs = {};
    std::optional<double> true_peak_dbtp = {};
    double short_term_power_sum = 0;
    uint64_t short_term_count = 0;
  };

  // `most_points` is at least 1.
  explicit Overview(size_t most_points) : most_points_(most_points) {}

  void Add(const Reading& reading);

  double step_seconds() const {
    return static_cast<double>(readings_per_point_) * kReadingSeconds;
  }
  const std::vector<Point>& points() const { return points_; }
  // How many readings had a short-term loudness in each whole LUFS from -70 up.
  const std::map<int, uint64_t>& histogram() const { return histogram_; }

 private:
  size_t most_points_;
  uint64_t readings_ = 0;
  uint64_t readings_per_point_ = 1;
  std::vector<Point> points_;
  std::map<int, uint64_t> histogram_;
};

}  // namespace loudmill

#endif  // ANALYSIS_SURVEY_OVERVIEW_H_

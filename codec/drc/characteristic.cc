#include "codec/drc/characteristic.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace loudmill::drc {
namespace {

// Beyond any audio; stands for the level of a gain that a curve never reaches.
constexpr double kFarthestDb = 200;

}  // namespace

Characteristic::Characteristic(const Curve& curve, Side side) {
  if (curve.nodes.empty()) {
    sign_ = (side == Side::kLeft) != curve.flip_sign ? 1 : -1;
    limit_db_ = curve.gain_code;
    ratio_ = 0.05 + 0.15 * curve.io_ratio_code;
    exponent_ = curve.exponent_code < 15 ? 1 + 2 * curve.exponent_code : 0;
    return;
  }
  points_ = {{0, 0}};
  for (const Curve::Node& node : curve.nodes) {
    points_.push_back({points_.back().distance_db + 1 + node.level_delta_code,
                       node.gain_code / 2.0 - 64});
  }
}

std::optional<Characteristic> Characteristic::Defined(int index, Side side) {
  if (index < 1 || index > 11) return std::nullopt;
  const bool is_left = side == Side::kLeft;
  Characteristic result;
  if (index <= 6) {
    constexpr std::array<double, 6> kLeftExponents = {9, 9, 9, 9, 6, 5};
    constexpr std::array<double, 6> kRightExponents = {12, 12, 12, 12, 8, 6};
    result.sign_ = is_left ? 1 : -1;
    result.limit_db_ = 32;
    result.ratio_ = 0.2 * (index - 1);
    result.exponent_ = (is_left ? kLeftExponents : kRightExponents)[index - 1];
    return result;
  }
  // Film light, film standard, music light, music standard and speech.
  const std::array<std::vector<Point>, 5> left = {{{{10, 0}, {22, 6}},
                                                   {{12, 6}, {13, 6}},
                                                   {{10, 0}, {34, 12}},
                                                   {{24, 12}, {25, 12}},
                                                   {{19, 15}, {20, 15}}}};
  const std::vector<Point> standard = {{5, 0}, {15, -5}, {35, -24}, {45, -34}};
  const std::array<std::vector<Point>, 5> right = {
      {{{10, 0}, {20, -5}, {40, -24}, {50, -34}},
       standard,
       {{10, 0}, {40, -15}, {50, -25}, {60, -35}},
       standard,
       standard}};
  result.points_ = (is_left ? left : right)[index - 7];
  result.points_.insert(result.points_.begin(), {0, 0});
  return result;
}

double Characteristic::GainDb(double distance_db) const {
  if (points_.empty()) {
    const double straight_db = distance_db * ratio_;
    if (exponent_ == 0) return sign_ * straight_db;
    if (limit_db_ == 0) return 0;
    return sign_ * straight_db /
           std::pow(1 + std::pow(straight_db / limit_db_, exponent_),
                    1 / exponent_);
  }
  for (size_t i = 1; i < points_.size(); ++i) {
    const Point& from = points_[i - 1];
    const Point& to = points_[i];
    if (distance_db >= to.distance_db) continue;
    return std::lerp(
        from.gain_db, to.gain_db,
        (distance_db - from.distance_db) / (to.distance_db - from.distance_db));
  }
  return points_.back().gain_db;
}

double Characteristic::DistanceDb(double gain_db) const {
  const double sign = amplifies() ? 1 : -1;
  const double depth_db = sign * gain_db;
  if (depth_db <= 0) return 0;
  if (points_.empty()) {
    if (ratio_ == 0 || (exponent_ != 0 && depth_db >= limit_db_)) {
      return kFarthestDb;
    }
    if (exponent_ == 0) return depth_db / ratio_;
    return std::min(kFarthestDb,
                    depth_db / ratio_ /
                        std::pow(1 - std::pow(depth_db / limit_db_, exponent_),
                                 1 / exponent_));
  }
  for (size_t i = 1; i < points_.size(); ++i) {
    const Point& from = points_[i - 1];
    const Point& to = points_[i];
    if (depth_db >= sign * to.gain_db) continue;
    return std::lerp(from.distance_db, to.distance_db,
                     (gain_db - from.gain_db) / (to.gain_db - from.gain_db));
  }
  return points_.back().distance_db;
}

bool Characteristic::amplifies() const {
  if (points_.empty()) return sign_ > 0;
  return std::any_of(points_.begin(), points_.end(),
                     [](const Point& point) { return point.gain_db > 0; });
}

}  // namespace loudmill::drc

#include "codec/drc/gain_mapping.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace loudmill::drc {
namespace {

// Beyond any audio; stands for the level of a gain that a curve never reaches.
constexpr double kFarthestDb = 200;

// The standard's decibel doubles in 6 dB, and its slope factor has four digits.
constexpr double kDbPerOctave = 6;
constexpr double kSlopePerDb = 0.1151;

// Steps add up without bound in a broken stream; this keeps samples finite.
constexpr double kMostGainDb = 96;

double FromDb(double gain_db) {
  return std::exp2(std::min(gain_db, kMostGainDb) / kDbPerOctave);
}

// A sign bit above `bits` of magnitude, which counts from 1.
int SignedFromOne(int code, int bits) {
  const int magnitude = 1 + (code & ((1 << bits) - 1));
  return code >> bits != 0 ? -magnitude : magnitude;
}

std::optional<Characteristic> StreamCurve(const Coefficients& coefficients,
                                          std::optional<int> number,
                                          Side side) {
  const auto& curves = side == Side::kLeft ? coefficients.left_curves
                                           : coefficients.right_curves;
  if (!number || *number < 1 || static_cast<size_t>(*number) > curves.size()) {
    return std::nullopt;
  }
  return Characteristic(curves[*number - 1], side);
}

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

GainMapping::GainMapping(const Coefficients& coefficients, const DrcSet& set,
                         const ChannelGroup& group, size_t band_index,
                         double normalisation_db) {
  if (group.ducking_scale_code) {
    attenuation_scale_ = amplification_scale_ =
        1 + SignedFromOne(*group.ducking_scale_code, 3) / 8.0;
  }
  if (group.modifiers.empty()) return;
  const GainModifier& modifier =
      group.modifiers[std::min(band_index, group.modifiers.size() - 1)];
  if (modifier.scaling) {
    attenuation_scale_ = modifier.scaling->attenuation_code / 8.0;
    amplification_scale_ = modifier.scaling->amplification_code / 8.0;
  }
  if (modifier.offset_code) {
    offset_db_ = SignedFromOne(*modifier.offset_code, 5) / 4.0;
  }
  if (set.effects == kClipping && set.limiter_peak_code) {
    headroom_db_ = std::max(0.0, -*set.limiter_peak_dbfs() - normalisation_db);
  }
  if (set.effects == kClipping || set.effects == kFade) return;

  const Band& band =
      coefficients.gain_sets[group.gain_set_index].bands[band_index];
  const auto source = [&](std::optional<int> curve, Side side) {
    return band.characteristic
               ? Characteristic::Defined(*band.characteristic, side)
               : StreamCurve(coefficients, curve, side);
  };
  left_ = {source(band.left_curve, Side::kLeft),
           StreamCurve(coefficients, modifier.target_left_curve, Side::kLeft)};
  right_ = {
      source(band.right_curve, Side::kRight),
      StreamCurve(coefficients, modifier.target_right_curve, Side::kRight)};
}

LinearGain GainMapping::Map(double gain_db, double slope_db_per_frame) const {
  const double ratio =
      ReplacementRatio(gain_db) *
      (gain_db < 0 ? attenuation_scale_ : amplification_scale_);
  LinearGain gain = {.value = FromDb(ratio * gain_db)};
  // The offset and the headroom leave the slope as it is.
  gain.slope_per_frame = kSlopePerDb * ratio * gain.value * slope_db_per_frame;
  gain.value *= FromDb(offset_db_ + headroom_db_.value_or(0));
  return headroom_db_ && gain.value >= 1 ? LinearGain{} : gain;
}

double GainMapping::ReplacementRatio(double gain_db) const {
  if (gain_db == 0 || !left_.source) return 1;
  const Replacement& side =
      (gain_db > 0) == left_.source->amplifies() ? left_ : right_;
  if (!side.source || !side.target) return 1;
  return side.target->GainDb(side.source->DistanceDb(gain_db)) / gain_db;
}

}  // namespace loudmill::drc

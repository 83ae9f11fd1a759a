#include "codec/drc/gain_mapping.h"

#include <algorithm>
#include <cmath>

namespace loudmill::drc {
namespace {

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

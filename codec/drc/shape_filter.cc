#include "codec/drc/shape_filter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <tuple>

namespace loudmill::drc {
namespace {

// One corner frequency; the arrays are by filterStrengthIndex.
struct Corner {
  double radius;
  double frequency;  // As a share of the sample rate; high shelves only.
  std::array<double, 3> bound;
  std::array<double, 3> gain_offset;
};

constexpr std::array<Corner, 4> kLowCorners = {{
    {0.988, 0, {-0.994, -0.996, -1.0}, {3, 2, 1.2}},
    {0.98, 0, {-0.99, -0.995, -0.999}, {3, 2, 1.5}},
    {0.96, 0, {-0.98, -0.989, -0.996}, {3, 2, 2}},
    {0.94, 0, {-0.97, -0.983, -0.994}, {3, 2, 2}},
}};
constexpr std::array<Corner, 5> kHighCorners = {{
    {0.45, 0.15, {0.15, 0.75, 1.05}, {4.5, 6, 3.5}},
    {0.40, 0.20, {0.43, 0.87, 1.07}, {3.7, 4, 2.7}},
    {0.35, 0.25, {0.60, 0.92, 1.07}, {3, 3.5, 2}},
    {0.30, 0.35, {0.80, 1.00, 1.06}, {2, 2.5, 1.5}},
    {0.30, 0.45, {0.90, 1.04, 1.073}, {1.5, 2, 1.31}},
}};

constexpr double kFullDepthGain = 1584.8931924611;  // 64 dB.
constexpr float kLeastGainChange = 0.0001F;

}  // namespace

std::optional<ShapeFilter> ShapeFilter::Create(const ShapeFilterBlock& block) {
  ShapeFilter filter;
  for (const auto& [codes, is_boost, is_high] :
       {std::tuple(block.low_cut, false, false),
        {block.low_boost, true, false},
        {block.high_cut, false, true},
        {block.high_boost, true, true}}) {
    if (!codes) continue;
    const auto corners = is_high ? std::span<const Corner>(kHighCorners)
                                 : std::span<const Corner>(kLowCorners);
    if (codes->corner_index >= std::ssize(corners) ||
        codes->strength_index > 2) {
      return std::nullopt;
    }
    const Corner& corner = corners[codes->corner_index];
    const double angle = 2 * std::numbers::pi * corner.frequency;
    filter.shelves_.push_back(
        {.is_boost = is_boost,
         .is_high = is_high,
         .rest1 = -corner.radius * (is_high ? 2 * std::cos(angle) : 1),
         .rest2 = is_high ? corner.radius * corner.radius : 0,
         .bound1 = corner.bound[codes->strength_index],
         .gain_offset = corner.gain_offset[codes->strength_index]});
    filter.shelves_.back().Follow(1);
  }
  return filter;
}

void ShapeFilter::Filter(std::span<const float> gains,
                         std::span<float> samples) {
  for (size_t i = 0; i < samples.size(); ++i) {
    if (std::abs(gains[i] - followed_gain_) >
        kLeastGainChange * followed_gain_) {
      followed_gain_ = gains[i];
      for (Shelf& shelf : shelves_) shelf.Follow(followed_gain_);
    }
    double sample = samples[i];
    for (Shelf& shelf : shelves_) sample = shelf.Step(sample);
    samples[i] = static_cast<float>(sample);
  }
}

void ShapeFilter::Shelf::Follow(double gain) {
  const auto warp = [&](double depth) {
    return (depth - 1) / (depth - 1 + gain_offset);
  };
  const double depth =
      std::clamp(is_boost ? 1 / gain : gain, 1.0, kFullDepthGain);
  moved1 = std::lerp(rest1, bound1, warp(depth) / warp(kFullDepthGain));
  if (!is_high) return;
  // A high shelf leaves 0 Hz as it is.
  const double moved_ratio = (1 + moved1 + rest2) / (1 + rest1 + rest2);
  input_gain = is_boost ? moved_ratio : 1 / moved_ratio;
}

double ShapeFilter::Shelf::Step(double sample) {
  const double in = input_gain * sample;
  const double out = in + (is_boost ? rest1 : moved1) * in1 -
                     (is_boost ? moved1 : rest1) * out1 + rest2 * (in2 - out2);
  in2 = in1;
  in1 = in;
  out2 = out1;
  out1 = std::abs(out) < 1e-60 ? 0 : out;  // Subnormals are slow.
  return out;
}

}  // namespace loudmill::drc

#include "codec/usac/fd/time_warp.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>

#include "codec/dsp/shared_table.h"
#include "codec/dsp/window.h"

namespace loudmill::usac {
namespace {

// The resampler reaches this many samples either way, in this many phases.
constexpr int kReach = 12;
constexpr int kPhases = 128;
constexpr int kTaps = 32;  // 2 * kReach + 1, padded for vectors.

// Slopes of any width are read from one that has this many values a sample.
constexpr int kSlopeSteps = 16;

// A sinc under a Kaiser window, `steps` phases from its centre.
float Interpolator(int steps) {
  constexpr double kEnd = kReach * kPhases + 1;
  constexpr double kAlpha = 8;
  if (steps % kPhases == 0 || std::abs(steps) >= kEnd)
    return steps == 0 ? 1 : 0;
  const double angle = std::numbers::pi * steps / kPhases;
  const double window =
      std::cyl_bessel_i(0,
                        kAlpha * std::sqrt(1 - steps * steps / (kEnd * kEnd))) /
      std::cyl_bessel_i(0, kAlpha);
  return static_cast<float>(window * std::sin(angle) / angle);
}

float Dot(const float* a, const float* b) {
  std::array<float, 8> sums = {};
  for (size_t i = 0; i < kTaps; i += sums.size()) {
    for (size_t k = 0; k < sums.size(); ++k) sums[k] += a[i + k] * b[i + k];
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0F);
}

}  // namespace

struct WarpTables {
  explicit WarpTables(size_t frame_length) {
    const size_t count = kSlopeSteps * frame_length;
    const std::span<const float> kbd = dsp::KbdSlope(count, 4);
    for (size_t i = 0; i < count; ++i) {
      falling[0].push_back(static_cast<float>(
          std::cos(std::numbers::pi / 2 * static_cast<double>(i) /
                   static_cast<double>(count))));
      falling[1].push_back(
          (kbd[count - 1 - i] + (i == 0 ? 1 : kbd[count - i])) / 2);
    }
    // Short windows take every eighth sample of the long slope, so they too
    // have an alpha of 4.
    constexpr size_t kStride = size_t{kSlopeSteps} * spectral::kShortWindows;
    for (size_t at = kStride / 2; at < count; at += kStride)
      short_kbd.push_back(falling[1][count - at]);
    for (int phase = 0; phase < kPhases; ++phase) {
      for (int tap = 0; tap <= 2 * kReach; ++tap)
        filters[phase][tap] = Interpolator(phase - (tap - kReach) * kPhases);
    }
  }

  std::array<std::vector<float>, 2> falling;  // By WindowShape.
  std::vector<float> short_kbd;
  std::array<std::array<float, kTaps>, kPhases> filters = {};
};

WarpRatios NoWarp() {
  WarpRatios ratios;
  ratios.fill(1);
  return ratios;
}

WarpRatios ParseWarpRatios(BitReader& bits) {
  WarpRatios ratios = NoWarp();
  if (!bits.ReadFlag()) return ratios;  // tw_data_present
  // tw_ratio counts 175ths, and 3 is no change.
  for (float& ratio : ratios)
    ratio = static_cast<float>(172 + bits.Read(3)) / 175;
  return ratios;
}

TimeWarp::TimeWarp(size_t frame_length)
    : length_(static_cast<int>(frame_length)),
      tables_(&dsp::SharedTable<WarpTables>(frame_length)),
      contour_(3 * frame_length, 1),
      times_(3 * frame_length + 1),
      positions_(2 * (frame_length + kReach)),
      block_(2 * (frame_length + kTaps + kReach)),
      overlap_(3 * frame_length) {
  sums_.fill(static_cast<float>(frame_length));
}

void TimeWarp::Synthesize(const spectral::Ics& ics, const WarpRatios& ratios,
                          std::span<const float> spectrum,
                          spectral::FilterBank& bank, std::span<float> out) {
  ExtendContour(ratios);
  PlaceSamples();

  const spectral::WindowShape previous_shape = bank.shape();
  bank.set_short_kbd_slope(tables_->short_kbd);
  const std::span<const float> head = bank.Transform(ics, spectrum);
  const std::span<const float> tail = bank.tail();
  auto next =
      std::transform(head.rbegin(), head.rend(),
                     block_.begin() + 2 * ptrdiff_t{kReach}, std::negate());
  next = std::ranges::copy(head, next).out;
  std::ranges::reverse_copy(tail, std::ranges::copy(tail, next).out);

  // Two blocks overlap only as far as the one with the lower pitch reaches.
  const auto reach = [&](float neighbour_sum, bool is_short) {
    return static_cast<float>(length_) / (is_short ? 16.0F : 2.0F) *
           std::min(neighbour_sum / sums_[1], 1.0F);
  };
  ApplySlope(previous_shape, reach(sums_[0], ics.starts_with_short_slope()),
             -1);
  ApplySlope(ics.shape, reach(sums_[2], ics.ends_with_short_slope()), 1);

  Resample();
  std::copy_n(overlap_.begin(), length_, out.begin());
  std::fill(std::shift_left(overlap_.begin(), overlap_.end(), length_),
            overlap_.end(), 0.0F);
}

// The new frame's pitch starts at 1, and the earlier ones' is scaled to meet
// it. Sums stay in single precision: their rounding is part of the reference
// decoder's result, since it picks the resampler's phase.
void TimeWarp::ExtendContour(const WarpRatios& ratios) {
  const float scale = 1 / contour_.back();
  auto next = std::transform(contour_.begin() + length_, contour_.end(),
                             contour_.begin(),
                             [scale](float pitch) { return pitch * scale; });
  sums_ = {sums_[1] * scale, sums_[2] * scale, 0};
  const int spacing = length_ / static_cast<int>(ratios.size());
  float node = 1;
  for (const float ratio : ratios) {
    const float step = (node * ratio - node) / static_cast<float>(spacing);
    for (int i = 1; i <= spacing; ++i)
      sums_[2] += * next++ = node + static_cast<float>(i) * step;
    node *= ratio;
  }
}

// Warped time runs with the pitch, and the middle frame lasts as long in it as
// it really does. The block's samples are evenly spaced there.
void TimeWarp::PlaceSamples() {
  const float pace = static_cast<float>(length_) / sums_[1];
  times_[0] = -sums_[0] * pace;
  for (size_t i = 0; i < contour_.size(); ++i)
    times_[i + 1] = times_[i] + contour_[i] * pace;
  size_t before = 0;
  float time = 0.5F - static_cast<float>(length_) / 2 - kReach;
  for (float& position : positions_) {
    while (before + 2 < times_.size() && time > times_[before + 1]) ++before;
    // Beyond the three frames, where the window is zero, the pitch is held.
    position = static_cast<float>(before) +
               (time - times_[before]) / (times_[before + 1] - times_[before]);
    time += 1;
  }
}

void TimeWarp::ApplySlope(spectral::WindowShape shape, float reach,
                          int direction) {
  const std::vector<float>& falling =
      tables_->falling[static_cast<size_t>(shape)];
  // Samples are counted outwards from the first one past the slope's middle.
  float* const middle =
      &block_[2 * kReach + length_ / 2 + (direction < 0 ? -1 : length_)];
  const int count = static_cast<int>(std::floor(reach + 0.5F));
  const float step = 0.5F * static_cast<float>(length_) / reach * kSlopeSteps;
  float at = (reach - static_cast<float>(count) + 0.5F) * step;
  for (ptrdiff_t i = -count; i < length_ / 2; ++i, at += step) {
    middle[direction * i] *=
        i < count
            ? falling[std::min(static_cast<size_t>(at), falling.size() - 1)]
            : 0;
  }
}

void TimeWarp::Resample() {
  size_t centre = 0;
  for (size_t i = 0; i < overlap_.size(); ++i) {
    const auto time = static_cast<float>(i);
    while (centre + 1 < positions_.size() &&
           positions_[centre + 1] - 0.5F <= time)
      ++centre;
    if (centre == 0 || centre + 1 == positions_.size()) continue;
    const float fraction = (time - (positions_[centre] - 0.5F)) /
                           (positions_[centre + 1] - positions_[centre]);
    const int phase =
        std::min(static_cast<int>(fraction * kPhases), kPhases - 1);
    overlap_[i] += Dot(tables_->filters[phase].data(), &block_[centre]);
  }
}

}  // namespace loudmill::usac

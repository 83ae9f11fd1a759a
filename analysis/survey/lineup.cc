#include "analysis/survey/lineup.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace loudmill {
namespace {

constexpr size_t kWindowsPerSecond = 50;
constexpr size_t kLeastToneWindows = 95;  // Two seconds, less its edges.
constexpr size_t kLongestGapWindows = kWindowsPerSecond;
// A tone that fades in or out, or that a codec has smeared, is impure there.
constexpr size_t kLongestEdgeWindows = 10;
// Before this many alike, a window may be part of such an edge.
constexpr size_t kSettledWindows = 10;

constexpr double kSilencePower = 1e-6;  // -60 dBFS.
constexpr double kMostImpurity = 0.01;
constexpr double kHighestPitch = 1.95;  // 140 Hz. Below that lies bass.
constexpr double kPitchTolerance = 0.03;
constexpr double kLevelToleranceDb = 1;

struct Fit {
  double power = 0;
  double pitch = 0;
  double impurity = 0;
};

// In a sine, x[n - lag] + x[n + lag] is a fixed multiple of x[n].
Fit FitSine(std::span<const float> x, size_t lag) {
  double energy = 0;
  double product = 0;
  double sides_energy = 0;
  for (size_t n = lag; n + lag < x.size(); ++n) {
    const double sides = static_cast<double>(x[n - lag]) + x[n + lag];
    energy += static_cast<double>(x[n]) * x[n];
    product += sides * x[n];
    sides_energy += sides * sides;
  }
  if (energy == 0) return {};
  const double pitch = product / energy;
  return {energy / static_cast<double>(x.size()), pitch,
          sides_energy / energy - pitch * pitch};
}

}  // namespace

LineupFinder::Progress LineupFinder::Take(const AudioBlock& block) {
  const AudioFormat format = {block.format->sample_rate_hz,
                              block.format->layout};
  if (format != window_.format()) {
    window_ = BlockBuffer(format, format.sample_rate_hz / kWindowsPerSecond);
    filled_frames_ = 0;
  }
  const AudioBlock piece = block.Slice(
      0, std::min(block.frames, window_.capacity_frames() - filled_frames_));
  for (size_t channel = 0; channel < piece.channel_count(); ++channel) {
    std::copy_n(piece.channel(channel).begin(), piece.frames,
                window_.channel(channel).subspan(filled_frames_).begin());
  }
  filled_frames_ += piece.frames;
  clock_.Advance(piece);
  if (filled_frames_ < window_.capacity_frames()) return {piece.frames, false};
  filled_frames_ = 0;
  return {piece.frames, EndWindow()};
}

LineupFinder::Window LineupFinder::Classify() {
  const size_t lag = (window_.format().sample_rate_hz + 2000) / 4000;
  Fit loudest;
  for (size_t i = 0; i < window_.format().channel_count(); ++i) {
    const Fit fit = FitSine(window_.channel(i), lag);
    if (fit.power > loudest.power) loudest = fit;
  }
  if (loudest.power < kSilencePower) return Window::kSilence;
  if (!(loudest.impurity < kMostImpurity && loudest.pitch < kHighestPitch)) {
    return Window::kOther;
  }
  const Sine heard = {10 * std::log10(loudest.power), loudest.pitch};
  if (sine_ && std::abs(heard.pitch - sine_->pitch) < kPitchTolerance &&
      std::abs(heard.level_db - sine_->level_db) < kLevelToleranceDb) {
    return Window::kTone;
  }
  if (tone_windows_ < kSettledWindows) sine_ = heard;
  return Window::kOther;
}

bool LineupFinder::EndWindow() {
  const Window window = Classify();
  if (window == Window::kSilence && tone_windows_ == 0) {
    tone_start_seconds_ = clock_.seconds();
  }
  if (window == Window::kTone) {
    ++tone_windows_;
    windows_since_tone_ = 0;
    other_windows_ = 0;
  } else {
    if (tone_windows_ > 0) ++windows_since_tone_;
    if (window == Window::kOther) ++other_windows_;
  }
  searching_ = windows_since_tone_ <= kLongestGapWindows &&
               other_windows_ <= kLongestEdgeWindows;
  // The window after the last whole one of tone may hold its end.
  if (tone_windows_ < kLeastToneWindows || windows_since_tone_ > 1)
    return false;
  lineup_ = {tone_start_seconds_, clock_.seconds()};
  return true;
}

}  // namespace loudmill

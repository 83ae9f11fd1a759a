#include "codec/usac/sbr/pvc.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <span>

#include "codec/usac/sbr/slot_kernels.h"

namespace loudmill::usac::sbr {
namespace {

constexpr float kDbPerOctave = 3.01029996F;  // Of energy.

using SmoothingWindow = std::array<float, kTimeSlots>;  // The latest first.

// The root of a quarter cosine, with unit sum.
SmoothingWindow MakeWindow(int length) {
  SmoothingWindow window = {};
  for (int age = 0; age < length; ++age) {
    window[age] = static_cast<float>(
        std::sqrt(std::cos(std::numbers::pi / 2 * age / length)));
  }
  const float sum = std::accumulate(window.begin(), window.end(), 0.0F);
  for (float& weight : window) weight /= sum;
  return window;
}

const SmoothingWindow& WindowOf(const PvcFrame& frame) {
  const auto of_mode = [](int mode) {
    const auto [longer, shorter] = PvcCodebookOf(mode).smoothing_slots;
    return std::array{MakeWindow(longer), MakeWindow(shorter)};
  };
  static const std::array windows = {of_mode(1), of_mode(2)};
  return windows[frame.mode - 1][frame.short_smoothing ? 1 : 0];
}

}  // namespace

void PvcPredictor::StartFrame(const QmfSlot* low, int crossover, bool continues,
                              int first_slot) {
  constexpr float kLeastEnergy = 0.1F;
  const int width = 8 / slot_rate_;
  const int lowest = crossover - kPvcLowGroups * width;
  std::copy_n(&levels_[kTimeSlots], kTimeSlots, levels_.begin());
  for (int slot = 0; slot < kTimeSlots; ++slot, low += slot_rate_) {
    BandValues energies;
    MeanEnergies(std::span(low, slot_rate_), {std::max(lowest, 0), crossover},
                 energies);
    for (int group = 0; group < kPvcLowGroups; ++group) {
      const int first = lowest + group * width;
      float sum = 0;
      for (int i = 0; first >= 0 && i < width; ++i) sum += energies[first + i];
      const float mean = sum / static_cast<float>(width);
      levels_[kTimeSlots + slot][group] =
          kDbPerOctave * std::log2(std::max(kLeastEnergy, mean));
    }
  }
  if (!continues || crossover != crossover_) {
    const int first = kTimeSlots + first_slot;
    std::fill_n(levels_.begin(), first, levels_[first]);
  }
  crossover_ = crossover;
}

void PvcPredictor::Predict(const PvcFrame& frame, int slot, BandRange range,
                           BandValues& energies) const {
  const PvcCodebook& book = PvcCodebookOf(frame.mode);
  const SmoothingWindow& window = WindowOf(frame);
  Levels smoothed = {};
  for (int age = 0; age < book.smoothing_slots[frame.short_smoothing]; ++age) {
    for (int i = 0; i < kPvcLowGroups; ++i) {
      smoothed[i] += window[age] * levels_[kTimeSlots + slot - age][i];
    }
  }
  for (int i = 0; i < kPvcLowGroups; ++i) smoothed[i] *= book.weight_steps[i];
  const int id = frame.ids[slot];
  const int id_class =
      int{id >= book.class_starts[0]} + int{id >= book.class_starts[1]};
  const int width = book.group_width / slot_rate_;
  for (int group = 0, band = range.first; band < range.end; ++group) {
    float level_db = book.offset_step_db *
                     static_cast<float>(book.offsets[id * book.groups + group]);
    for (int i = 0; i < kPvcLowGroups; ++i) {
      const int row = id_class * kPvcLowGroups + i;
      level_db += smoothed[i] *
                  static_cast<float>(book.weights[row * book.groups + group]);
    }
    // The last group takes all bands that are left.
    const int end =
        group + 1 < book.groups ? std::min(band + width, range.end) : range.end;
    std::fill(energies.begin() + band, energies.begin() + end,
              std::exp2(level_db * (1 / kDbPerOctave)));
    band = end;
  }
}

}  // namespace loudmill::usac::sbr

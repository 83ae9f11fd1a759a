// Convolutions over time. training/network.py has the same layers, and its
// weights are in model.bin.

#ifndef ANALYSIS_DIALOGUE_NETWORK_H_
#define ANALYSIS_DIALOGUE_NETWORK_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "analysis/dialogue/series.h"

namespace loudmill {

// The network works in 16 bits, where one instruction makes twice the products
// that it does in floats. A word holds two neighbouring quantities, the first
// in its lower half.
using PairSeries = SeriesOf<int32_t>;

struct NetworkLayer {
  // Outputs that are summed together, and so share each load of an input.
  static constexpr size_t kBundle = 8;

  // After the binary point.
  static constexpr int kValueBits = 8;
  static constexpr int kWeightBits = 12;

  size_t inputs;
  size_t outputs;
  size_t taps = 1;
  size_t dilation = 1;
  // The tap that is added to the output, counted from the oldest.
  std::optional<size_t> residual_tap = {};
  bool is_rectified = true;

  constexpr size_t rows() const { return taps * inputs + 1; }  // With a bias.
  constexpr size_t words() const { return rows() / 2 + 1; }
  constexpr size_t reach() const { return (taps - 1) * dilation; }
};

// Decides on steps of 100 ms, a batch of them at a time.
class SpeechNetwork {
 public:
  static constexpr size_t kFramesPerStep = 5;
  static constexpr size_t kBatchSteps = kSeriesLanes;
  static constexpr size_t kBatchFrames = kBatchSteps * kFramesPerStep;
  // It hears this much of what follows a step before it decides.
  static constexpr size_t kDelaySteps = 16;
  // Nothing longer ago than this bears on a decision.
  static constexpr size_t kMemorySteps = 72;

  SpeechNetwork();

  // To be filled before each Run().
  Series& features() { return features_; }

  // For each step of the batch, the log odds that the one kDelaySteps before it
  // is speech.
  std::span<const float> Run();

 private:
  Series features_;
  std::vector<PairSeries> inputs_;  // Of each layer, and then the odds.
  PairSeries stacked_;              // Each step's frames, one below the other.
  std::array<float, kBatchSteps> odds_ = {};
};

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_NETWORK_H_

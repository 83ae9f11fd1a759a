// Causal convolutions over time. training/network.py has the same layers, and
// its weights are in model.bin.

#ifndef ANALYSIS_DIALOGUE_NETWORK_H_
#define ANALYSIS_DIALOGUE_NETWORK_H_

#include <cstddef>
#include <vector>

#include "analysis/dialogue/features.h"

namespace loudmill {

class SpeechNetwork {
 public:
  // The network hears this much of what follows a step before it decides.
  static constexpr size_t kDelaySteps = 14;

  SpeechNetwork();

  // The log odds that the step kDelaySteps before this one is speech.
  float Run(const SpeechFeatures::Step& step);

 private:
  std::vector<std::vector<float>> histories_;  // Each layer's latest inputs.
  std::vector<float> values_;                  // What passes between layers.
  std::vector<float> gathered_;
};

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_NETWORK_H_

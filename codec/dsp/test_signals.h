#ifndef CODEC_DSP_TEST_SIGNALS_H_
#define CODEC_DSP_TEST_SIGNALS_H_

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "gtest/gtest.h"

namespace loudmill::dsp {

// Uniform in [-1, 1), and the same on every machine.
inline std::vector<float> Noise(size_t count, uint64_t seed) {
  std::vector<float> noise(count);
  for (float& value : noise) {
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    value = static_cast<float>(seed >> 40) / (1 << 23) - 1;
  }
  return noise;
}

// Whether the RMS error is within `tolerance` of the model's RMS value.
template <typename Actual, typename Model>
testing::AssertionResult MatchesModel(const Actual& actual, const Model& model,
                                      double tolerance = 5e-7) {
  if (actual.size() != model.size()) {
    return testing::AssertionFailure()
           << actual.size() << " values, not " << model.size();
  }
  double error = 0;
  double energy = 0;
  for (size_t i = 0; i < model.size(); ++i) {
    error += (actual[i] - model[i]) * (actual[i] - model[i]);
    energy += model[i] * model[i];
  }
  const double relative = std::sqrt(error / energy);
  if (relative <= tolerance) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "the relative error is " << relative;
}

}  // namespace loudmill::dsp

#endif  // CODEC_DSP_TEST_SIGNALS_H_

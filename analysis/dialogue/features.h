// What the network sees. training/features.py computes the same.

#ifndef ANALYSIS_DIALOGUE_FEATURES_H_
#define ANALYSIS_DIALOGUE_FEATURES_H_

#include <cstddef>
#include <vector>

#include "analysis/dialogue/series.h"
#include "analysis/dialogue/spectrogram.h"

namespace loudmill {

// Describes each frame by its spectrum, relative to the recent level, and by
// how the ripple that harmonics make in it moves: notes hold their pitch, and
// speech glides.
class SpeechFeatures {
 public:
  static constexpr size_t kCount = Spectrogram::kBands + 32;
  static constexpr size_t kRipples = 58;
  static constexpr size_t kLongestLag = 16;  // In frames.

  explicit SpeechFeatures(size_t frames);

  // Fills the kCount rows of `features` for the next batch of frames.
  void Describe(const Series& powers, Series& features);

 private:
  float level_ = 0;
  std::vector<float> scales_;
  Series ripples_;
};

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_FEATURES_H_

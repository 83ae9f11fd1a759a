// What the network sees. training/features.py computes the same.

#ifndef ANALYSIS_DIALOGUE_FEATURES_H_
#define ANALYSIS_DIALOGUE_FEATURES_H_

#include <array>
#include <cstddef>
#include <span>

namespace loudmill {

// Describes each 20 ms of the voice band by its spectrum, relative to the
// recent level, and by how the ripple that harmonics make in it moves: notes
// hold their pitch, and speech glides.
class SpeechFeatures {
 public:
  static constexpr size_t kCount = 64;
  static constexpr size_t kFramesPerStep = 5;
  static constexpr size_t kFrameSamples = 160;
  static constexpr size_t kStepSamples = kFramesPerStep * kFrameSamples;
  // A window reaches this far to either side of its frame.
  static constexpr size_t kMarginSamples = kFrameSamples / 2;
  static constexpr size_t kBands = 56;

  using Step = std::array<float, kFramesPerStep * kCount>;

  // `samples` is the next 100 ms, with a margin on either side.
  Step Describe(std::span<const float> samples);

 private:
  static constexpr size_t kRippleBands = 36;
  static constexpr size_t kRipplesKept = 16;
  using Bands = std::array<float, kBands>;
  using Ripple = std::array<float, kRippleBands>;

  void DescribeFrame(const Bands& powers, float* features);
  Ripple& RippleBefore(size_t frames) {
    return ripples_[(frame_ - frames) % kRipplesKept];
  }

  size_t frame_ = 0;
  float level_ = 0;
  Bands last_spectrum_ = {};
  std::array<Ripple, kRipplesKept> ripples_ = {};
};

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_FEATURES_H_

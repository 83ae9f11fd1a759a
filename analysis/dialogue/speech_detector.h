#ifndef ANALYSIS_DIALOGUE_SPEECH_DETECTOR_H_
#define ANALYSIS_DIALOGUE_SPEECH_DETECTOR_H_

#include <cstddef>
#include <functional>
#include <vector>

#include "analysis/dialogue/features.h"
#include "analysis/dialogue/network.h"
#include "analysis/dialogue/voice_band.h"
#include "audio/block.h"

namespace loudmill {

// Gives the log odds of speech for each 100 ms in turn, about 1.5 s late.
class SpeechDetector {
 public:
  explicit SpeechDetector(std::function<void(float)> on_odds);

  // `block` must be one that a meter has accepted.
  void Add(const AudioBlock& block);
  // Decides on the rest, the last step padded with silence.
  void Finish();

 private:
  void RunSteps();

  std::function<void(float)> on_odds_;
  VoiceBand voice_band_;
  std::vector<float> samples_;  // From the margin of the next step on.
  SpeechFeatures features_;
  SpeechNetwork network_;
  size_t steps_ = 0;
};

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_SPEECH_DETECTOR_H_

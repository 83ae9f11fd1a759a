#ifndef ANALYSIS_DIALOGUE_SPEECH_DETECTOR_H_
#define ANALYSIS_DIALOGUE_SPEECH_DETECTOR_H_

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "analysis/dialogue/features.h"
#include "analysis/dialogue/network.h"
#include "analysis/dialogue/spectrogram.h"
#include "analysis/dialogue/voice_band.h"
#include "audio/block.h"

namespace loudmill {

// Gives the log odds of speech for each 100 ms in turn, up to 2.5 s late.
class SpeechDetector {
 public:
  explicit SpeechDetector(std::function<void(float)> on_odds);

  // `block` must be one that a meter has accepted.
  void Add(const AudioBlock& block);
  // Decides on the rest, the last step padded with silence.
  void Finish();

 private:
  void RunBatches(size_t most_steps);

  std::function<void(float)> on_odds_;
  VoiceBand voice_band_;
  std::vector<float> samples_;  // From the margin of the next batch on.
  Spectrogram spectrogram_;
  SpeechFeatures features_;
  SpeechNetwork network_;
  std::span<const float> odds_;  // Of the latest batch that was run.
  size_t steps_ = 0;
  size_t silent_steps_ = 0;  // In a row, in whole batches.
};

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_SPEECH_DETECTOR_H_

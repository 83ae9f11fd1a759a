#ifndef ANALYSIS_DIALOGUE_VOICE_BAND_H_
#define ANALYSIS_DIALOGUE_VOICE_BAND_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "analysis/dialogue/kernels.h"
#include "audio/block.h"

namespace loudmill {

// Mixes the channels that carry dialogue to one, and resamples it to 8 kHz with
// no delay. So the detector hears every format alike.
class VoiceBand {
 public:
  static constexpr uint32_t kRateHz = 8000;

  // Both append to `samples`.
  void Add(const AudioBlock& block, std::vector<float>& samples);
  void Finish(std::vector<float>& samples);

 private:
  void Start(uint32_t sample_rate_hz);
  void Mix(const AudioBlock& block);
  void Resample(std::vector<float>& samples);

  uint32_t input_rate_hz_ = 0;
  Matrix phases_ = {0, 0};  // Taps, for each fraction of an input frame.
  std::vector<float> mixed_;
  // Where the next output's taps start in `mixed_`, in 1/8000 of a frame.
  uint64_t position_ = 0;
  std::vector<FilterPoint> points_;
};

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_VOICE_BAND_H_

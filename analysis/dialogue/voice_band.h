#ifndef ANALYSIS_DIALOGUE_VOICE_BAND_H_
#define ANALYSIS_DIALOGUE_VOICE_BAND_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "audio/block.h"

namespace loudmill {

// Mixes the channels that carry dialogue to one, and resamples it with no
// delay. So the detector hears every format alike.
class VoiceBand {
 public:
  static constexpr uint32_t kRateHz = 12800;

  // Both append to `samples`.
  void Add(const AudioBlock& block, std::vector<float>& samples);
  void Finish(std::vector<float>& samples);

  // What the kernel reads.
  struct Filter {
    size_t length = 0;
    std::vector<float> taps;  // For each of `phases` fractions of a frame.
    uint32_t phases = 0;
    uint32_t input_rate_hz = 0;
    uint32_t fraction = 0;  // Of the next output, in 1 / kRateHz of a frame.
  };

 private:
  void Start(uint32_t sample_rate_hz);
  void Mix(const AudioBlock& block);
  void Resample(std::vector<float>& samples);

  Filter filter_;
  std::vector<float> mixed_;  // From the first tap of the next output.
  size_t mixed_frames_ = 0;
};

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_VOICE_BAND_H_

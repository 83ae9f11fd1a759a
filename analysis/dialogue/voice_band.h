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
    struct Place {
      uint32_t frame;  // Of its first tap, from the cycle's start.
      uint32_t first_tap;
    };

    size_t length = 0;
    BlockBuffer taps = {};  // One plane, for each of some fractions of a frame.
    uint32_t input_rate_hz = 0;
    // Of each output, until they fall alike again. They are made in fours.
    std::vector<Place> places = {};
    size_t cycle_frames = 0;
    size_t place = 0;  // Of the next output.
  };

 private:
  void Start(uint32_t sample_rate_hz);
  void Mix(const AudioBlock& block);
  size_t ReadyOutputs() const;
  void Resample(size_t count, std::vector<float>& samples);

  Filter filter_;
  std::vector<float> mixed_;  // From the first tap of the next output.
  size_t mixed_frames_ = 0;
};

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_VOICE_BAND_H_

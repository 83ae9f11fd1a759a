// The two tools that restore the envelope in time that decorrelation smears.
// Both follow the signal in every frame, and act where the frame asks.

#ifndef CODEC_USAC_MPS_TEMPORAL_SHAPING_H_
#define CODEC_USAC_MPS_TEMPORAL_SHAPING_H_

#include <array>
#include <span>

#include "codec/usac/mps/bands.h"
#include "codec/usac/mps/frame.h"

namespace loudmill::usac::mps {

// A frame of each output channel, in two parts that are summed afterwards.
struct SplitChannels {
  std::array<std::span<HybridSlot>, 2> direct;
  std::array<std::span<HybridSlot>, 2> diffuse;
};

// Subband domain temporal processing (STP) gives the diffuse sound the envelope
// of the direct sound.
class SubbandShaper {
 public:
  void Shape(const Frame& frame, const SplitChannels& channels);

 private:
  // An energy relative to its average as it stood at the last update.
  struct Level {
    float Follow(float energy, bool update);

    float average = 0;
    float reference = 32768.0F * 32768;
  };

  int slots_since_update_ = 0;
  Level direct_;
  std::array<Level, 2> diffuse_;
  std::array<float, 2> gains_ = {1, 1};
};

// Guided envelope shaping (GES) scales the direct sound, so that each channel
// has the downmix's envelope times the ratios that were sent.
class GuidedShaper {
 public:
  // Comes first in each frame.
  void MeasureDownmix(std::span<const HybridSlot> downmix);
  void Shape(const Frame& frame, const SplitChannels& channels);

 private:
  // The amplitude of a slot, whitened, relative to the recent past.
  class Envelope {
   public:
    float Follow(const HybridSlot& slot, const HybridSlot* other);

   private:
    static constexpr int kBands = 9;

    std::array<float, kBands> band_averages_ = {};
    float average_ = 0;
    float whitened_average_ = 32768.0F * 32768;
  };

  Envelope downmix_;
  std::array<Envelope, 2> outputs_;
  std::array<float, kMaxSlots> downmix_envelope_ = {};
};

}  // namespace loudmill::usac::mps

#endif  // CODEC_USAC_MPS_TEMPORAL_SHAPING_H_

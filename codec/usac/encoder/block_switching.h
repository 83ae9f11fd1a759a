// Chooses each frame's windows: the cheapest path through the overlaps of a few
// frames.

#ifndef CODEC_USAC_ENCODER_BLOCK_SWITCHING_H_
#define CODEC_USAC_ENCODER_BLOCK_SWITCHING_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "codec/usac/encoder/frame.h"
#include "codec/usac/encoder/masking.h"
#include "codec/usac/encoder/transform.h"

namespace loudmill::usac::encoding {

// The channels of an element share their windows.
class BlockSwitching {
 public:
  // A frame is chosen once this many later ones have been added.
  static constexpr int kLookAheadFrames = 2;

  explicit BlockSwitching(const CoreSetup& setup);

  // `samples` are as Masking::Analyse() takes them, for each channel.
  // `precision` is about what the rate control will set.
  void Add(std::span<const float* const> samples, float precision);

  // The windows and the spectra of the oldest frame.
  Ics Take(float precision, std::span<WeightedSpectrum> spectra);

 private:
  struct Frame {
    std::array<ChannelAnalysis, 2> channels;
    // By the overlap before it and the one after.
    std::array<std::array<float, kOverlaps>, kOverlaps> costs;
    bool prefers_short;  // Between two short overlaps.
  };

  Frame& frame(int64_t index) { return frames_[index % frames_.size()]; }
  float LongCost(const Frame& frame, int before, int after,
                 float precision) const;
  float ShortCost(const Frame& frame, float precision) const;
  Overlap NextOverlap();
  uint32_t ChooseGrouping(const Frame& frame, float precision) const;

  const CoreSetup& setup_;
  Transform transform_;
  std::vector<Masking> maskings_;
  std::vector<Frame> frames_;
  int64_t added_ = 0;
  int64_t taken_ = 0;
  Overlap overlap_ = kSine;  // Before the oldest frame.
};

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_BLOCK_SWITCHING_H_

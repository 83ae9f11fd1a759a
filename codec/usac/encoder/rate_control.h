// Sets each frame's precision so that the stream keeps to its rate and its bit
// reservoir, with the precision as steady as the reservoir allows.

#ifndef CODEC_USAC_ENCODER_RATE_CONTROL_H_
#define CODEC_USAC_ENCODER_RATE_CONTROL_H_

#include <array>
#include <cstdint>
#include <vector>

#include "codec/usac/encoder/frame.h"

namespace loudmill::usac::encoding {

// Levels are precisions in octaves, counted from the lowest.
inline constexpr int kLevels = 80;

// What a frame will take at each level.
class Demand {
 public:
  void AddSpectrum(const Ics& ics, const WeightedSpectrum& spectrum);

  // Those that no precision changes.
  float fixed_bits = 0;
  // Of the frame that the stream carries: two if a pre-roll repeats it.
  float copies = 1;
  // What the stream's rate grants it.
  float granted_bits = 0;

 private:
  friend class RateControl;

  // How many lines have each weighted power, in octaves.
  std::array<uint32_t, kLevels> histogram_ = {};
};

class RateControl {
 public:
  // It plans this many frames ahead.
  static constexpr int kLookAheadFrames = 32;

  // `buffer_bits` is the decoder's input buffer.
  RateControl(float mean_frame_bits, float buffer_bits);

  // For choices that precede planning: what the latest frames would get.
  float typical_precision() const { return typical_precision_; }

  void Add(const Demand& demand);
  // No more will be added, so the plan ends with the stream.
  void Finish() { has_ended_ = true; }
  int64_t planned_frames() const { return added_ - spent_; }

  // The rest are of the oldest frame.
  float Precision() const;
  float MostBits() const;
  // What it must be padded by, to keep the stream near its rate.
  float PaddingBits(float bits) const;
  void Spend(float precision, float bits, float padding_bits);

 private:
  using Curve = std::array<float, kLevels>;
  struct Frame {
    Curve line_bits;  // Estimated.
    float fixed_bits;
    float copies;
    float granted_bits;
  };

  const Frame& frame(int64_t index) const {
    return frames_[index % frames_.size()];
  }

  float mean_frame_bits_;
  float buffer_bits_;
  float capacity_bits_;
  float reservoir_bits_;
  std::vector<Frame> frames_;
  int64_t added_ = 0;
  int64_t spent_ = 0;
  bool has_ended_ = false;
  Frame typical_ = {};  // The mean of a few seconds.
  Frame recent_ = {};   // That of a few frames.
  float typical_precision_;
  // Decaying sums, whose ratio corrects the estimates.
  float real_bits_;
  float estimated_bits_;
  double granted_total_bits_ = 0;
  double unused_total_bits_ = 0;
};

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_RATE_CONTROL_H_

// The psychoacoustic model: how much an error matters, by frequency and time.
//
// A weight is the product of two parts. One follows the excitation over a long
// window, which resolves frequency. The other follows the envelope of short
// windows, and raises the weight where the signal is weak for a moment, as it
// is before an attack. Long and short windows are thus judged by one measure.

#ifndef CODEC_USAC_ENCODER_MASKING_H_
#define CODEC_USAC_ENCODER_MASKING_H_

#include <array>

#include "codec/usac/encoder/frame.h"
#include "codec/usac/encoder/transform.h"
#include "codec/usac/encoder/tuning.h"

namespace loudmill::usac::encoding {

// One channel of a frame, before its windows are chosen.
struct ChannelAnalysis {
  LongSpectra long_lines;
  Lines short_lines;
  // A long window's noise weights are the sum of those of its halves.
  std::array<BandRow, kOverlaps> rising_weights;
  std::array<BandRow, kOverlaps> falling_weights;
  PerBand<float> short_weights;  // For each window.
};

// The value of `curve` at `hz`, as a ratio of powers.
float CurvePower(const Curve& curve, float hz);

// The power that one of 1024 lines has at the threshold of hearing.
float QuietLinePower(float hz, float hz_per_line);

class Masking {
 public:
  Masking(const CoreSetup& setup, const Transform& transform);

  // `samples` are the two frames that the window spans, and one more.
  void Analyse(const float* samples, ChannelAnalysis& analysis);

  // For each band, its envelope weight over its noise weight.
  const BandRow& envelope_ratios(bool is_short) const {
    return envelope_ratios_[is_short ? 1 : 0];
  }

 private:
  static constexpr int kBlocks = 2 * kShortWindows;  // Under a long window.
  using ShortRow = std::array<float, kMaxShortBands + 1>;

  struct Band {
    float quiet_power;
    float importance;
    float from_below;  // The share of the neighbour's excitation that spreads.
    float from_above;
    int short_band;  // The one that holds it.
  };

  void AddShortWindows(const float* samples);
  BandRow SpectralWeights(const Lines& mdct, const Lines& mdst);
  std::array<ShortRow, kBlocks> TemporalWeights() const;

  const CoreSetup& setup_;
  const Transform& transform_;
  std::array<Band, kMaxBands> bands_;
  std::array<BandRow, 2> envelope_ratios_ = {};
  ShortRow short_quiet_powers_ = {};
  // The share of a long window's energy in each block of its rising half.
  std::array<std::array<float, kShortWindows>, kOverlaps> block_shares_ = {};
  float forward_decay_;  // From one block to the next.
  float backward_decay_;
  float frame_decay_;

  bool has_begun_ = false;
  BandRow excitations_ = {};
  // Of the short windows of the previous frame, this one and the next.
  std::array<ShortRow, 3 * size_t{kShortWindows}> envelopes_ = {};
  Lines next_short_lines_;
};

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_MASKING_H_

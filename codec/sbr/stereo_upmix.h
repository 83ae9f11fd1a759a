// Parametric stereo's synthesis (ISO/IEC 14496-3, subpart 8): each channel is a
// mix of the mono signal and of a reverberant copy of it.

#ifndef CODEC_SBR_STEREO_UPMIX_H_
#define CODEC_SBR_STEREO_UPMIX_H_

#include <array>
#include <cstdint>
#include <span>

#include "codec/sbr/qmf.h"
#include "codec/sbr/stereo_bands.h"
#include "codec/sbr/stereo_parser.h"

namespace loudmill::sbr {

// The gains of the signal into left and right, then those of its copy.
using StereoMatrix = std::array<float, 4>;

// For a level difference in dB, left over right, and a coherence from -1 to 1.
StereoMatrix MixingMatrix(double level_db, double coherence,
                          bool rotates_to_main_axis);

class StereoUpmix {
 public:
  // The splitting filters are given the low band this early, so they delay
  // nothing.
  static constexpr int kLookAheadSlots = kSplitTaps / 2;
  static constexpr int kMaxSlots = 32;
  static constexpr int kLongestDelaySlots = 14;
  static constexpr int kPaddedBands = 48;

  // Each run of rows has its history first.
  struct Signals {
    std::array<LaneRow, kSplitTaps - 1 + kMaxSlots> unsplit;
    std::array<LaneRow, kLongestDelaySlots + kMaxSlots> mono;
    std::array<LaneRow, kMaxSlots> copy;
    // By link: the latest values in its delay line, the newest first.
    std::array<std::array<LaneRow, 5>, kAllPassLinks> links;
    // By parameter band, for finding transients.
    std::array<float, kPaddedBands> peak;
    std::array<float, kPaddedBands> smooth_power;
    std::array<float, kPaddedBands> smooth_excess;
  };

  // A StereoMatrix of complex gains for each lane.
  using Gains = std::array<LaneRow, 4>;

  StereoUpmix();

  // `left` is mono on entry. `ahead` is its low band, kLookAheadSlots further
  // on.
  void Apply(const StereoFrame& frame, const QmfSlot* ahead,
             std::span<QmfSlot> left, std::span<QmfSlot> right);

 private:
  void Aim(const StereoFrame& frame, const StereoEnvelope& envelope);

  Signals signals_ = {};
  Gains gains_ = {};
  Gains goal_ = {};
  const StereoBands* bands_;
  // By band: the phases of the last two envelopes, which smooth the next.
  std::array<std::array<uint8_t, 2>, kMaxStereoBands> phases_ = {};
  std::array<std::array<uint8_t, 2>, kMaxStereoBands> phase_gaps_ = {};
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_STEREO_UPMIX_H_

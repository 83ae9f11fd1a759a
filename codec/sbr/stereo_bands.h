// The bands of parametric stereo. The lowest QMF bands are too wide for
// hearing, so filters split them further. Each band that results is a "lane" of
// a row.

#ifndef CODEC_SBR_STEREO_BANDS_H_
#define CODEC_SBR_STEREO_BANDS_H_

#include <array>
#include <cstdint>

#include "codec/sbr/qmf.h"

namespace loudmill::sbr {

// The split bands come first, and QMF band k is lane kSplitLanes + k. Lanes
// that are not in use stay zero.
inline constexpr int kSplitLanes = 32;
inline constexpr int kStereoLanes = kSplitLanes + kQmfBands;
inline constexpr int kSplitTaps = 13;
inline constexpr int kAllPassLinks = 3;

using LaneValues = std::array<float, kStereoLanes>;

struct alignas(64) LaneRow {
  LaneValues re;
  LaneValues im;
};

// What the choice between 20 and 34 parameter bands decides about each lane.
struct StereoBands {
  static const StereoBands& Of(bool has_34_bands);

  explicit StereoBands(bool has_34_bands);

  std::array<LaneRow, kSplitTaps> split_filter = {};  // The oldest slot first.

  // The decorrelator's all-pass filter: the fractional delay ahead of it, those
  // of its links, and how much of their feedback is left at this height.
  LaneRow first_turn = {};
  std::array<LaneRow, kAllPassLinks> link_turns = {};
  LaneValues decay = {};

  std::array<int32_t, kStereoLanes> parameter_band = {};
  std::array<uint8_t, kSplitLanes> qmf_band = {};
  // Where the spectrum is mirrored, phases turn the other way.
  std::array<bool, kStereoLanes> is_mirrored = {};
  int split_lanes = 0;  // Those in use.
  int split_qmf_bands;
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_STEREO_BANDS_H_

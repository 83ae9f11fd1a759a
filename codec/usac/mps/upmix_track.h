#ifndef CODEC_USAC_MPS_UPMIX_TRACK_H_
#define CODEC_USAC_MPS_UPMIX_TRACK_H_

#include <array>
#include <span>

#include "codec/usac/mps/bands.h"
#include "codec/usac/mps/frame.h"
#include "codec/usac/mps/matrices.h"

namespace loudmill::usac::mps {

// The upmix at one slot, by parameter band. It is interpolated in between.
struct UpmixPoint {
  int slot = -1;
  // The pre-matrix M1. It is 1 once it has faded in at the start of a stream.
  std::array<float, kMaxParameterBands> downmix_gains = {};
  std::array<Matrix, kMaxParameterBands> matrices = {};
  std::array<std::array<float, 2>, kMaxParameterBands> phases = {};
};

// Turns each frame's parameter sets into points, and smooths them over time.
class UpmixTrack {
 public:
  // The previous frame's last point, at slot -1, and then one for each set.
  std::span<const UpmixPoint> Advance(const Setup& setup, const Frame& frame);

 private:
  std::array<UpmixPoint, kMaxParameterSets + 1> points_;
  int last_ = 0;
};

}  // namespace loudmill::usac::mps

#endif  // CODEC_USAC_MPS_UPMIX_TRACK_H_

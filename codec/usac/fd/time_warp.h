// The time-warped MDCT. The encoder resamples each block so that a gliding
// pitch stands still, which keeps its harmonics sharp. This undoes that.

#ifndef CODEC_USAC_FD_TIME_WARP_H_
#define CODEC_USAC_FD_TIME_WARP_H_

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "audio/bit_reader.h"
#include "codec/spectral/filter_bank.h"
#include "codec/spectral/ics.h"

namespace loudmill::usac {

// tw_data(): how the pitch changes in each sixteenth of a frame.
using WarpRatios = std::array<float, 16>;
WarpRatios ParseWarpRatios(BitReader& bits);
WarpRatios NoWarp();

struct WarpTables;

// For one channel. A block may stretch by half a frame at each end, so the
// output comes that much later than the plain filter bank's.
class TimeWarp {
 public:
  explicit TimeWarp(size_t frame_length);

  // In place of the Synthesize() of `bank`, which is the channel's own.
  void Synthesize(const spectral::Ics& ics, const WarpRatios& ratios,
                  std::span<const float> spectrum, spectral::FilterBank& bank,
                  std::span<float> out);

 private:
  void ExtendContour(const WarpRatios& ratios);
  void PlaceSamples();
  // `reach` is half of the slope's width; `direction` is -1 at the block's
  // start.
  void ApplySlope(spectral::WindowShape shape, float reach, int direction);
  void Resample();

  int length_;
  const WarpTables* tables_;
  // The pitch over three frames, in the middle of which the block lies, and the
  // sum of each frame's.
  std::vector<float> contour_;
  std::array<float, 3> sums_;
  // The warped time at each sample of those frames, and the reverse for the
  // block.
  std::vector<float> times_;
  std::vector<float> positions_;
  std::vector<float> block_;    // With zeros on both sides.
  std::vector<float> overlap_;  // Three frames.
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_TIME_WARP_H_

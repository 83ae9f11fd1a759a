// Takes the noise out from between the low harmonics of voiced speech.

#ifndef CODEC_USAC_LPD_BASS_POSTFILTER_H_
#define CODEC_USAC_LPD_BASS_POSTFILTER_H_

#include <array>
#include <cstddef>
#include <span>

#include "codec/usac/lpd/acelp.h"

namespace loudmill::usac {

class BassPostFilter {
 public:
  // Filters one frame of `speech` into `out`. It works a subframe ahead, so
  // `lags` are the pitch lags from the second subframe on, with 0 where the
  // filter is off. It reads `speech` back by a lag, or by half a lag and 96,
  // and on to `known_samples`, at least a subframe more than `out` if the last
  // lag is not 0.
  void Apply(const float* speech, size_t known_samples,
             std::span<const int> lags, std::span<float> out);

 private:
  static constexpr size_t kReach = 12;  // Of the low-pass, to each side.

  // The noise of the next frame's first subframe, and of what leads up to it.
  std::array<float, kReach + kSubframeLength> noise_ = {};
  bool has_noise_ = false;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_LPD_BASS_POSTFILTER_H_

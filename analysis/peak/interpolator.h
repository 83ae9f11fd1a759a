// The oversampling filter behind true peak (ITU-R BS.1770, Annex 2).

#ifndef ANALYSIS_PEAK_INTERPOLATOR_H_
#define ANALYSIS_PEAK_INTERPOLATOR_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace loudmill {

// Finds the wave between two samples from the six on either side. Points that
// mirror each other about the middle share their work: with sums and
// differences of samples that mirror each other, the two are even + odd and
// even - odd.
struct Interpolator {
  static constexpr size_t kReach = 6;
  static constexpr size_t kTaps = 2 * kReach;
  using HalfTaps = std::array<float, kReach>;  // The nearest samples first.

  struct MirroredPoints {
    HalfTaps even;
    HalfTaps odd;
  };

  // Oversamples by the least multiple of 4 that reaches 192 kHz.
  static Interpolator ForRate(uint32_t sample_rate_hz);

  // The weights of samples -5 to 6 in the wave at `fraction` past sample 0.
  static std::array<double, kTaps> TapsAt(double fraction);

  size_t oversampling() const { return 2 * points.size() + 2; }

  HalfTaps middle = {};
  std::vector<MirroredPoints> points;
  // No point exceeds level_bound times the larger of its two neighbours plus
  // curvature_bound times the largest second difference within reach.
  float level_bound = 0;
  float curvature_bound = 0;
  // Nor does one exceed this times the largest sample within reach.
  float gain_bound = 1;
};

}  // namespace loudmill

#endif  // ANALYSIS_PEAK_INTERPOLATOR_H_

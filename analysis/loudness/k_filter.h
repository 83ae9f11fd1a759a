// The K-weighting filter of ITU-R BS.1770, Annex 1, at any sample rate.

#ifndef ANALYSIS_LOUDNESS_K_FILTER_H_
#define ANALYSIS_LOUDNESS_K_FILTER_H_

#include <array>
#include <cstdint>

namespace loudmill {

// Each stage keeps two running sums in place of delayed samples. A direct form
// needs double precision for poles this close to 1; this form is exact in
// float.
struct KFilter {
  // The shelf's first and second sum, then the high-pass filter's.
  using State = std::array<double, 4>;
  // Weights on a stage's first and second sum.
  using Taps = std::array<double, 2>;

  static KFilter ForRate(uint32_t sample_rate_hz);

  // The state that continues the same wave at `ratio` times the sample rate.
  static State Resample(const State& state, double ratio);

  // Filters one sample. The result lacks `gain`.
  double Step(State& state, double sample) const;

  Taps shelf_poles;
  Taps shelf_zeros;
  Taps high_pass_poles;
  double gain;
};

}  // namespace loudmill

#endif  // ANALYSIS_LOUDNESS_K_FILTER_H_

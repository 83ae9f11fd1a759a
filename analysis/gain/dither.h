#ifndef ANALYSIS_GAIN_DITHER_H_
#define ANALYSIS_GAIN_DITHER_H_

#include <cstddef>
#include <cstdint>
#include <span>

namespace loudmill {

struct Rounding {
  double scale;  // From a sample to steps of the output.
  int bits;      // Of the output, which is clipped to them.
  // The noise depends on nothing but a sample's number. This is the first's.
  uint32_t first_sample;
};

struct Rounded {
  size_t clipped = 0;     // Samples that were past full scale.
  bool is_exact = false;  // Each was a whole number of steps, so got no noise.
};

// Rounds `in` into `out`. Unless it is exact, all of it gets triangular noise
// of one step either way.
Rounded RoundToSteps(std::span<const float> in, const Rounding& rounding,
                     int32_t* out);
Rounded RoundToSteps(std::span<const int32_t> in, const Rounding& rounding,
                     int32_t* out);

}  // namespace loudmill

#endif  // ANALYSIS_GAIN_DITHER_H_

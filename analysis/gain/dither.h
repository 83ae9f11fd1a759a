#ifndef ANALYSIS_GAIN_DITHER_H_
#define ANALYSIS_GAIN_DITHER_H_

#include <cstddef>
#include <cstdint>
#include <span>

namespace loudmill {

struct Rounding {
  double scale;  // From a sample to steps of the output.
  int bits;      // Of the output, which is clipped to them.
  bool dithers;  // Adds triangular noise of one step either way.
  // The noise depends on nothing but a sample's number. This is the first's.
  uint32_t first_sample;
};

// Rounds `in` into `out`, and returns how many samples were past full scale.
size_t RoundToSteps(std::span<const float> in, const Rounding& rounding,
                    int32_t* out);
size_t RoundToSteps(std::span<const int32_t> in, const Rounding& rounding,
                    int32_t* out);

}  // namespace loudmill

#endif  // ANALYSIS_GAIN_DITHER_H_

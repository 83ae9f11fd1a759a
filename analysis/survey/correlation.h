#ifndef ANALYSIS_SURVEY_CORRELATION_H_
#define ANALYSIS_SURVEY_CORRELATION_H_

#include <cmath>
#include <span>

namespace loudmill {

// Running sums over two signals.
struct Correlation {
  // The spans are equally long.
  void Add(std::span<const float> first, std::span<const float> second);

  // From -1 to 1; 0 if either signal is silent.
  double coefficient() const {
    return product == 0 || first_energy * second_energy == 0
               ? 0
               : product / std::sqrt(first_energy * second_energy);
  }

  double first_energy = 0;
  double second_energy = 0;
  double product = 0;
};

}  // namespace loudmill

#endif  // ANALYSIS_SURVEY_CORRELATION_H_

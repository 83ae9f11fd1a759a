// The bands of multi-band DRC, as filters and as weights of QMF sub-bands.

#ifndef CODEC_DRC_BAND_SPLIT_H_
#define CODEC_DRC_BAND_SPLIT_H_

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "codec/drc/config.h"

namespace loudmill::drc {

inline constexpr size_t kMostCrossoverBands = 4;
inline constexpr size_t kQmfBands = 64;

// Second-order sections in series, with their memory.
class FilterChain {
 public:
  // One band of a fourth-order Linkwitz-Riley bank, whose bands add up to an
  // all-pass. `crossovers` are values of crossoverFreqIndex.
  void AddBand(std::span<const int> crossovers, size_t band);

  // The phase of one crossover, without its split.
  void AddAllPass(int crossover);

  void Filter(std::span<float> samples);

 private:
  enum class Shape { kLowPass, kHighPass, kAllPass };
  struct Section {
    double b0, b1, b2, a1, a2;
    double state1 = 0;
    double state2 = 0;
  };

  void Add(Shape shape, int crossover);

  std::vector<Section> sections_;
};

// The crossoverFreqIndex between each two bands; none for sub-band borders.
std::vector<int> Crossovers(const GainSet& set);

// For each band of `set`, its share of each QMF sub-band. Shares add up to 1.
std::vector<std::array<float, kQmfBands>> SubbandWeights(const GainSet& set);

}  // namespace loudmill::drc

#endif  // CODEC_DRC_BAND_SPLIT_H_

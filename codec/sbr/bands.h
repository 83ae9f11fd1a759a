// The frequency band tables of ISO/IEC 14496-3, 4.6.18.3.

#ifndef CODEC_SBR_BANDS_H_
#define CODEC_SBR_BANDS_H_

#include <array>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "codec/sbr/config.h"
#include "codec/sbr/qmf.h"

namespace loudmill::sbr {

inline constexpr int kMaxNoiseBands = 5;

// The QMF bands [first, end).
struct BandRange {
  int first;
  int end;
};

// A division of the QMF bands that SBR fills into wider bands.
struct Partition {
  Partition() = default;
  explicit Partition(std::vector<int> rising_borders);

  int count() const { return static_cast<int>(borders.size()) - 1; }
  BandRange range() const { return {borders.front(), borders.back()}; }

  // Gives each QMF band in range() the value of the band that holds it.
  void Spread(const float* values, BandValues& out) const {
    const auto [first, end] = range();
    for (int band = first; band < end; ++band) out[band] = values[index[band]];
  }

  std::vector<int> borders;
  std::array<uint8_t, kQmfBands> index = {};  // By QMF band.
};

struct BandTables {
  BandRange range() const { return high.range(); }  // From kx to kx + M.
  const Partition& envelope(bool high_resolution) const {
    return high_resolution ? high : low;
  }

  std::vector<int> master;
  Partition high;
  Partition low;
  Partition noise;
};

// `sample_rate_hz` is that of the output.
absl::StatusOr<BandTables> MakeBandTables(const SbrHeader& header,
                                          int crossover_index,
                                          uint32_t sample_rate_hz,
                                          SbrRatio ratio);

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_BANDS_H_

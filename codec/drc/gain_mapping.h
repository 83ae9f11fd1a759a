#ifndef CODEC_DRC_GAIN_MAPPING_H_
#define CODEC_DRC_GAIN_MAPPING_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "codec/drc/config.h"

namespace loudmill::drc {

// A compressor's gain as a function of input level, and its inverse. A DRC set
// may replace the characteristic that its gains were made with.

// Below or above the level of -31 LUFS, at which every gain is 0 dB.
enum class Side { kLeft, kRight };

// One side. Levels are given as their distance from -31 LUFS, in dB.
class Characteristic {
 public:
  Characteristic(const Curve& curve, Side side);

  // DrcCharacteristic 1 to 11 of ISO/IEC 23091-3.
  static std::optional<Characteristic> Defined(int index, Side side);

  double GainDb(double distance_db) const;
  double DistanceDb(double gain_db) const;

  bool amplifies() const;

 private:
  struct Point {
    double distance_db;
    double gain_db;
  };

  Characteristic() = default;

  std::vector<Point> points_;  // From {0, 0} outwards; a sigmoid if empty.
  double sign_ = 1;
  double limit_db_ = 0;
  double ratio_ = 0;
  double exponent_ = 0;  // 0 for a straight line.
};

struct LinearGain {
  double value = 1;
  double slope_per_frame = 0;
};

// Turns the coded gains of one band of one channel group into the factors that
// its DRC set wants: mapped to another characteristic, scaled and offset.
class GainMapping {
 public:
  // `group` must use one of the gain sets of `coefficients`.
  GainMapping(const Coefficients& coefficients, const DrcSet& set,
              const ChannelGroup& group, size_t band_index,
              double normalisation_db);

  LinearGain Map(double gain_db, double slope_db_per_frame) const;

 private:
  struct Replacement {
    std::optional<Characteristic> source;
    std::optional<Characteristic> target;
  };

  // What replacing the characteristic multiplies `gain_db` by.
  double ReplacementRatio(double gain_db) const;

  Replacement left_;
  Replacement right_;
  double attenuation_scale_ = 1;
  double amplification_scale_ = 1;
  double offset_db_ = 0;
  // Set for clipping prevention, which backs off as normalisation makes room.
  std::optional<double> headroom_db_;
};

}  // namespace loudmill::drc

#endif  // CODEC_DRC_GAIN_MAPPING_H_

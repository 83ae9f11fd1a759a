// A compressor's gain as a function of input level, and its inverse. A DRC set
// may replace the characteristic that its gains were made with.

#ifndef CODEC_DRC_CHARACTERISTIC_H_
#define CODEC_DRC_CHARACTERISTIC_H_

#include <optional>
#include <vector>

#include "codec/drc/config.h"

namespace loudmill::drc {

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

}  // namespace loudmill::drc

#endif  // CODEC_DRC_CHARACTERISTIC_H_

// Works out the gains that a player applies for one kind of listening. It sees
// the whole programme first, so gains move ahead of the sound that calls for
// them, and the peaks that result are known.

#ifndef ANALYSIS_COMPRESSOR_COMPRESSOR_H_
#define ANALYSIS_COMPRESSOR_COMPRESSOR_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "analysis/figures.h"
#include "analysis/meter.h"

namespace loudmill {

// A programme's power and true peak in each DRC frame: eight bytes for each.
class FrameLevels {
 public:
  struct Level {
    float power = 0;
    float peak = 0;  // Also of the few milliseconds on either side.
  };

  explicit FrameLevels(double frame_seconds) : frame_seconds_(frame_seconds) {}

  // `options` for a meter that fills this in. This must outlive the meter.
  MeterOptions Watching(MeterOptions options);

  double frame_seconds() const { return frame_seconds_; }
  const std::vector<Level>& levels() const { return levels_; }

 private:
  void Add(const Hop& hop);

  double frame_seconds_;
  std::vector<Level> levels_;
};

// Around the programme's own loudness.
struct Compression {
  double ratio;
  double most_boost_db;
};

inline constexpr Compression kNightCompression = {3, 12};
inline constexpr Compression kNoisyCompression = {4, 18};
inline constexpr Compression kLimitedCompression = {2, 9};

// A player at this loudness should not clip.
inline constexpr double kLoudestTargetLufs = -16;

// The gain at each border between frames, from the programme's start to its
// end, in eighths of a dB. The loudness stays about as it was, unless that
// would pass full scale.
std::vector<int16_t> CompressorGains(const FrameLevels& levels,
                                     const Compression& compression);

}  // namespace loudmill

#endif  // ANALYSIS_COMPRESSOR_COMPRESSOR_H_

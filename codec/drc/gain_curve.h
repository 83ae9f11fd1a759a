#ifndef CODEC_DRC_GAIN_CURVE_H_
#define CODEC_DRC_GAIN_CURVE_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "codec/drc/gain_mapping.h"

namespace loudmill::drc {

// The gain of each sample, as polynomials between nodes. It is 1 before the
// first node, and holds after the last.
class GainCurve {
 public:
  GainCurve(bool is_linear, int64_t first_time, LinearGain first);

  // A node that is not later than the last one is dropped.
  void Add(int64_t time, LinearGain gain);

  // The gains from `time` on. Earlier times cannot be asked for again.
  void Render(int64_t time, std::span<float> gains);

 private:
  // Holds from the end of the piece before it.
  struct Piece {
    int64_t end;
    int64_t origin;
    std::array<double, 4> terms;  // Of powers 0 to 3 of the time from `origin`.
  };

  bool AddParabolaAndLine(int64_t time, LinearGain gain);

  bool is_linear_;
  int64_t last_time_;
  LinearGain last_;
  std::vector<Piece> pieces_;
};

}  // namespace loudmill::drc

#endif  // CODEC_DRC_GAIN_CURVE_H_

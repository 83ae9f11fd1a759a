#ifndef CODEC_SBR_TIME_ROW_H_
#define CODEC_SBR_TIME_ROW_H_

#include <array>

namespace loudmill::sbr {

// One signal along time, in steps of two QMF slots: history, then a frame.
struct alignas(64) TimeRow {
  static constexpr int kHistory = 16;
  static constexpr int kMaxSteps = 32;

  std::array<float, kHistory + kMaxSteps> values;
};

struct ComplexRow {
  TimeRow re;
  TimeRow im;
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_TIME_ROW_H_

#ifndef CODEC_USAC_SBR_TRANSPOSER_BANK_PLAN_H_
#define CODEC_USAC_SBR_TRANSPOSER_BANK_PLAN_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace loudmill::usac::sbr {

struct RowTap {
  uint16_t row;
  uint16_t delay;  // In steps of two slots.
  float weight;
};
template <size_t kTaps>
using RowFilter = std::array<RowTap, kTaps>;

// The matrices and windows of a TransposerBank whose synthesis has `size`
// bands. Matrices are [input][output].
struct TransposerBankPlan {
  static constexpr int kMaxSize = 20;

  explicit TransposerBankPlan(int bands);

  int size;
  std::vector<float> synthesis;
  std::vector<RowFilter<10>> synthesis_window;
  std::vector<RowFilter<5>> analysis_window;
  std::vector<float> analysis;  // Real and imaginary outputs alternate.
};

}  // namespace loudmill::usac::sbr

#endif  // CODEC_USAC_SBR_TRANSPOSER_BANK_PLAN_H_

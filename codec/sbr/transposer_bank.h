#ifndef CODEC_SBR_TRANSPOSER_BANK_H_
#define CODEC_SBR_TRANSPOSER_BANK_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "codec/sbr/qmf.h"
#include "codec/sbr/time_row.h"

namespace loudmill::sbr {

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

struct TransposerBankPlan;

// Splits the bands that the harmonic transposer draws on into twice as many of
// half the width, at half the slot rate: a small real synthesis bank, and then
// a complex analysis bank of twice its size. Their sizes are any multiple of
// four up to 20 and 40, so they modulate with matrices, along time.
class TransposerBank {
 public:
  TransposerBank(int crossover, int core_bands);

  // Takes a frame of 32 or 64 slots.
  void Analyze(std::span<const QmfSlot> slots);

  // A narrow band, counted from zero hertz. Silent outside the bank's range.
  const ComplexRow& band(int index) const;

  // What the kernel works on. Rows are by parity of the slot, then by sample.
  struct Rows {
    std::vector<TimeRow> modulated;
    std::vector<TimeRow> samples;
    std::vector<ComplexRow> bands;
  };

 private:
  const TransposerBankPlan* plan_;
  int first_band_;
  QmfSlot projection_ = {};  // Takes a QMF band to its real signal.
  Rows rows_;
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_TRANSPOSER_BANK_H_

#include "codec/sbr/transposer.h"

#include <algorithm>
#include <cstddef>
#include <span>

#include "codec/dsp/transpose.h"

namespace loudmill::sbr {
namespace {

constexpr int kHighestOrder = 4;

}  // namespace

Transposer::Transposer(const Layout& layout, SbrRatio ratio,
                       const Transposer* previous)
    : ratio_(ratio),
      range_(layout.bands.range()),
      borders_(layout.harmonic_borders),
      highest_order_(
          std::min(static_cast<int>(borders_.size()), kHighestOrder)),
      bank_(range_.first, CoreBands(ratio)),
      rows_(kQmfBands) {
  if (ratio == SbrRatio::kFourToOne) {
    PlanCopies();
  } else if (kHighestOrder * range_.first < range_.end) {
    // Where even order 4 falls short of the top, the reference decoder keeps
    // the orders that it had before, which at first are none.
    highest_order_ = previous != nullptr ? previous->highest_order_ : 0;
  }
}

// The ranges above order 4 repeat the top of its range, an even distance up.
void Transposer::PlanCopies() {
  for (size_t i = kHighestOrder; i < borders_.size(); ++i) {
    const int source_top = borders_[kHighestOrder - 1];
    const int available = source_top - borders_[kHighestOrder - 2];
    for (int to = borders_[i - 1]; to < borders_[i];) {
      int count = std::min(available, borders_[i] - to);
      int from = source_top - count;
      if ((to - from) % 2 != 0) {
        if (count == available) {
          --count;
          ++from;
        } else {
          --from;
        }
      }
      if (count <= 0) return;
      for (; count > 0; --count) copies_.push_back({from++, to++});
    }
  }
}

void Transposer::Transpose(const QmfSlot* in, int pitch_in_bins,
                           std::span<QmfSlot> out) {
  bank_.Analyze({in, out.size()});
  const int steps = static_cast<int>(out.size()) / 2;
  // A narrow band has 12 pitch bins, or 24 with 4:1 SBR.
  const float pitch_in_bands = static_cast<float>(pitch_in_bins) /
                               static_cast<float>(6 * SlotRate(ratio_));
  for (int order = 2; order <= highest_order_; ++order) {
    const BandRange targets = {borders_[order - 2], borders_[order - 1]};
    Stretch(bank_, {order, targets, steps, pitch_in_bands}, overhangs_.data(),
            rows_.data());
  }
  for (const Copy& copy : copies_) rows_[copy.to] = rows_[copy.from];

  constexpr size_t kBandFloats = sizeof(SlotRows) / sizeof(float);
  constexpr size_t kStepFloats = 2 * sizeof(QmfSlot) / sizeof(float);
  const int first = range_.first / 16 * 16;
  const int count = (range_.end + 15) / 16 * 16 - first;
  for (int parity = 0; parity < 2; ++parity) {
    const ComplexRow& row = rows_[first][parity];
    dsp::TransposeMatrix(row.re.values.data(), kBandFloats, count, steps,
                         &out[parity].re[first], kStepFloats);
    dsp::TransposeMatrix(row.im.values.data(), kBandFloats, count, steps,
                         &out[parity].im[first], kStepFloats);
  }
}

}  // namespace loudmill::sbr

#include "codec/sbr/transposer_bank.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>
#include <vector>

#include "codec/dsp/shared_table.h"
#include "codec/dsp/transpose.h"
#include "codec/sbr/qmf_plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/sbr/transposer_bank.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/sbr/band_vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::sbr::HWY_NAMESPACE {
namespace {

constexpr int kNow = TimeRow::kHistory;
constexpr int kMaxSourceBands = 32;
constexpr size_t kRowFloats = sizeof(TimeRow) / sizeof(float);

HWY_INLINE void KeepHistory(int steps, TimeRow& row) {
  std::copy_n(&row.values[steps], kNow, row.values.data());
}

// Sets `outputs` rows, a multiple of eight, to weighted sums of the rows `in`.
template <typename RowAt>
HWY_INLINE void Mix(const float* weights, std::span<const TimeRow> in,
                    int outputs, int steps, const RowAt& row_at) {
  constexpr int kGroup = 8;
  for (int at = kNow; at < kNow + steps; at += kLanes) {
    for (int first = 0; first < outputs; first += kGroup) {
      Floats sums[kGroup];
#pragma GCC unroll 8
      for (Floats& sum : sums) sum = Splat(0);
      const float* weight = weights + first;
      for (const TimeRow& row : in) {
        const Floats x = LoadSteps(row, at);
#pragma GCC unroll 8
        for (int i = 0; i < kGroup; ++i) {
          sums[i] = hn::MulAdd(Splat(weight[i]), x, sums[i]);
        }
        weight += outputs;
      }
#pragma GCC unroll 8
      for (int i = 0; i < kGroup; ++i) {
        StoreSteps(sums[i], row_at(first + i), at);
      }
    }
  }
}

// Each output row is a sum of delayed input rows.
template <size_t kTaps>
HWY_INLINE void Filter(const std::vector<RowFilter<kTaps>>& filters,
                       const TimeRow* in, int steps, TimeRow* out) {
  for (const RowFilter<kTaps>& filter : filters) {
    for (int at = kNow; at < kNow + steps; at += kLanes) {
      Floats sum = Splat(0);
#pragma GCC unroll 10
      for (const RowTap& tap : filter) {
        sum = hn::MulAdd(Splat(tap.weight),
                         LoadSteps(in[tap.row], at - tap.delay), sum);
      }
      StoreSteps(sum, *out, at);
    }
    ++out;
  }
}

}  // namespace

void BankKernel(const TransposerBankPlan& plan, const QmfSlot& projection,
                int first_band, std::span<const QmfSlot> slots,
                TransposerBank::Rows& rows) {
  const int size = plan.size;
  const int steps = static_cast<int>(slots.size()) / 2;
  for (TimeRow& row : rows.modulated) KeepHistory(steps, row);
  for (TimeRow& row : rows.samples) KeepHistory(steps, row);
  for (ComplexRow& band : rows.bands) {
    KeepHistory(steps, band.re);
    KeepHistory(steps, band.im);
  }
  TimeRow scratch[4 * TransposerBankPlan::kMaxSize];
  for (int parity = 0; parity < 2; ++parity) {
    HWY_ALIGN float real[TimeRow::kMaxSteps][kMaxSourceBands];
    for (int step = 0; step < steps; ++step) {
      for (int band = 0; band < kMaxSourceBands; band += kLanes) {
        const Complexes x = LoadBands(slots[2 * step + parity], band);
        hn::Store(ConjugateProduct(x, LoadBands(projection, band)).re,
                  FloatTag(), &real[step][band]);
      }
    }
    dsp::TransposeMatrix(real[0], kMaxSourceBands, steps, kMaxSourceBands,
                         &scratch[0].values[kNow], kRowFloats);
    Mix(plan.synthesis.data(), std::span(scratch).subspan(first_band, size),
        2 * size, steps, [&](int i) -> TimeRow& {
          return rows.modulated[2 * size * parity + i];
        });
  }
  Filter(plan.synthesis_window, rows.modulated.data(), steps,
         rows.samples.data());
  Filter(plan.analysis_window, rows.samples.data(), steps, scratch);
  Mix(plan.analysis.data(), std::span(scratch, 4 * size), 4 * size, steps,
      [&](int i) -> TimeRow& {
        return i % 2 == 0 ? rows.bands[i / 2].re : rows.bands[i / 2].im;
      });
}

}  // namespace loudmill::sbr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::sbr {

HWY_EXPORT(BankKernel);

namespace {

// Rows repeat every `period` places, one step earlier each time. `place` is
// below `period`.
RowTap TapAt(int place, int period, float weight) {
  const int delay = (period - 1 - place) / period;
  return {static_cast<uint16_t>(place + delay * period),
          static_cast<uint16_t>(delay), weight};
}

// cos(2 pi n / period), which is all that the matrices are made of.
class Cosines {
 public:
  explicit Cosines(int period) : period_(period) {
    for (int n = 0; n < period; ++n) {
      values_.push_back(
          static_cast<float>(std::cos(2 * std::numbers::pi * n / period)));
    }
  }
  float operator()(int n) const { return values_[std::abs(n) % period_]; }

 private:
  int period_;
  std::vector<float> values_;
};

}  // namespace

TransposerBankPlan::TransposerBankPlan(int bands) : size(bands) {
  const int twice = 2 * size;
  const Cosines cosine(4 * twice);
  for (int k = 0; k < size; ++k) {
    for (int n = 0; n < twice; ++n) {
      synthesis.push_back(cosine((2 * k + 1) * (2 * n - size)) /
                          static_cast<float>(size));
    }
  }
  // As in any QMF synthesis, earlier slots give their two halves in turn.
  std::vector<float> window = QmfPrototype(size);
  for (int sample = 0; sample < twice; ++sample) {
    RowFilter<10>& filter = synthesis_window.emplace_back();
    for (int age = 0; age < 10; ++age) {
      const int slot = sample / size - age;
      filter[age] = TapAt(slot * twice + age % 2 * size + sample % size,
                          2 * twice, window[age * size + sample % size]);
    }
  }
  // The newest sample of a step is the first of its second slot.
  window = QmfPrototype(twice);
  for (int n = 0; n < 2 * twice; ++n) {
    RowFilter<5>& filter = analysis_window.emplace_back();
    for (int j = 0; j < 5; ++j) {
      const int age = n + 2 * twice * j;
      filter[j] = TapAt(size - age, twice, window[age]);
    }
    for (int k = 0; k < twice; ++k) {
      const int angle = (2 * k + 1) * (n - twice);
      analysis.push_back(cosine(angle));
      analysis.push_back(cosine(angle - twice));
    }
  }
}

TransposerBank::TransposerBank(int crossover, int core_bands)
    : plan_(
          &dsp::SharedTable<TransposerBankPlan>((crossover + 4) / 8 * 4 + 4)) {
  // startSubband2kL, as the crossovers at which it rises by two.
  constexpr int kRises[] = {7, 10, 15, 18, 23, 26};
  const auto rises =
      std::upper_bound(std::begin(kRises), std::end(kRises), crossover) -
      kRises;
  const int size = plan_->size;
  first_band_ = std::min(2 * static_cast<int>(rises), core_bands - size);
  for (int band = first_band_; band < first_band_ + size; ++band) {
    const double angle =
        std::numbers::pi / 2 * ((band + 0.5) * 191 / 64 - first_band_);
    projection_.re[band] = static_cast<float>(std::cos(angle));
    projection_.im[band] = static_cast<float>(std::sin(angle));
  }
  rows_.modulated.resize(size_t{4} * size);
  rows_.samples.resize(size_t{2} * size);
  rows_.bands.resize(size_t{2} * size);
}

void TransposerBank::Analyze(std::span<const QmfSlot> slots) {
  const auto kernel = HWY_DYNAMIC_DISPATCH(BankKernel);
  kernel(*plan_, projection_, first_band_, slots, rows_);
}

const ComplexRow& TransposerBank::band(int index) const {
  static constexpr ComplexRow kSilence = {};
  const int row = index - 2 * first_band_;
  return row >= 0 && row < 2 * plan_->size ? rows_.bands[row] : kSilence;
}

}  // namespace loudmill::sbr
#endif  // HWY_ONCE

#include "codec/sbr/qmf.h"

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <span>
#include <vector>

#include "codec/dsp/shared_table.h"
#include "codec/dsp/transpose.h"
#include "codec/sbr/qmf_plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/sbr/qmf.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/dsp/vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::sbr::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using dsp::HWY_NAMESPACE::Floats;
using dsp::HWY_NAMESPACE::FloatTag;
using dsp::HWY_NAMESPACE::kLanes;

constexpr size_t kColumns = kQmfBatchSlots;
constexpr size_t kSlotFloats = sizeof(QmfSlot) / sizeof(float);
constexpr size_t kImaginary = QmfPlan::kImaginaryRow * kColumns;
static_assert(kColumns == dsp::Fft::kBatchColumns);

// A batch of slots, transposed.
struct alignas(64) Batch {
  float values[kSlotFloats * kColumns];
};

void MixRows(const std::vector<RowMix>& mixes, const float* HWY_RESTRICT in,
             float* HWY_RESTRICT out) {
  const FloatTag d;
  for (const RowMix& mix : mixes) {
    for (size_t column = 0; column < kColumns; column += kLanes) {
      const Floats first = hn::Load(d, in + mix.from[0] * kColumns + column);
      const Floats second = hn::Load(d, in + mix.from[1] * kColumns + column);
      for (size_t i = 0; i < 2; ++i) {
        hn::Store(hn::MulAdd(first, hn::Set(d, mix.weights[i][0]),
                             hn::Mul(second, hn::Set(d, mix.weights[i][1]))),
                  d, out + mix.to[i] * kColumns + column);
      }
    }
  }
}

// Leaves the result in `spare`.
void Modulate(const QmfPlan& plan, Batch& rows, Batch& spare) {
  MixRows(plan.before_fft, rows.values, spare.values);
  plan.fft.TransformColumns({spare.values, spare.values + kImaginary},
                            {rows.values, rows.values + kImaginary});
  MixRows(plan.after_fft, rows.values, spare.values);
}

// Windows ten slots of samples and sums them into two, for each slot.
void WindowAndFold(const QmfPlan& plan, const float* samples, float* out) {
  const FloatTag d;
  const size_t bands = plan.bands;
  const size_t period = 2 * bands;
  for (size_t at = 0; at < period; at += kLanes) {
    Floats window[5];
#pragma GCC unroll 5
    for (size_t j = 0; j < 5; ++j) {
      window[j] = hn::LoadU(d, plan.window.data() + j * period + at);
    }
    // Every second slot sees the same samples, one tap further on.
    for (size_t parity = 0; parity < 2; ++parity) {
      const float* const from = samples + parity * bands + at;
      Floats x[kColumns / 2 + 4];
#pragma GCC unroll 12
      for (size_t j = 0; j < kColumns / 2 + 4; ++j) {
        x[j] = hn::LoadU(d, from + j * period);
      }
#pragma GCC unroll 8
      for (size_t pair = 0; pair < kColumns / 2; ++pair) {
        Floats sum = hn::Mul(window[0], x[pair]);
#pragma GCC unroll 4
        for (size_t j = 1; j < 5; ++j) {
          sum = hn::MulAdd(window[j], x[pair + j], sum);
        }
        hn::Store(sum, d, out + (2 * pair + parity) * period + at);
      }
    }
  }
}

// Each output sample sums ten modulated slots, taking their first and second
// halves in turn. `earlier` is the batch before `latest`.
void WindowAndSum(const float* window, const QmfSlot* earlier,
                  const QmfSlot* latest, float* out) {
  const FloatTag d;
  constexpr int kTaps = 10;
  constexpr int kGroup = 8;  // Sums that are kept in registers.
  for (size_t at = 0; at < kQmfBands; at += kLanes) {
#pragma GCC unroll 2
    for (int parity = 0; parity < 2; ++parity) {
      Floats sums[kGroup];
#pragma GCC unroll 10
      for (int age = 0; age < kTaps; ++age) {
        const Floats weight = hn::LoadU(d, window + age * kQmfBands + at);
#pragma GCC unroll 8
        for (int i = 0; i < kGroup; ++i) {
          const int index = 2 * i + parity - age;
          const QmfSlot& slot =
              index < 0 ? earlier[index + kQmfBatchSlots] : latest[index];
          const Floats x = hn::Load(d, &(age % 2 == 0 ? slot.re : slot.im)[at]);
          sums[i] =
              age == 0 ? hn::Mul(weight, x) : hn::MulAdd(weight, x, sums[i]);
        }
      }
#pragma GCC unroll 8
      for (int i = 0; i < kGroup; ++i) {
        hn::StoreU(sums[i], d, out + (2 * i + parity) * kQmfBands + at);
      }
    }
  }
}

}  // namespace

void AnalyzeBatch(const QmfPlan& plan, const float* samples, QmfSlot* out) {
  Batch rows;
  Batch spare;
  const size_t period = 2 * plan.bands;
  WindowAndFold(plan, samples, spare.values);
  dsp::TransposeMatrix(spare.values, period, kColumns, period, rows.values,
                       kColumns);
  Modulate(plan, rows, spare);
  const size_t padded = hwy::RoundUpTo(plan.bands, 16);
  for (const size_t part : {size_t{0}, kImaginary}) {
    float* const values = spare.values + part;
    std::fill(values + plan.bands * kColumns, values + padded * kColumns, 0.0F);
    dsp::TransposeMatrix(values, kColumns, padded, kColumns,
                         (part == 0 ? out->re : out->im).data(), kSlotFloats);
  }
}

void SynthesizeBatch(const QmfPlan& plan, const QmfSlot* slots,
                     const QmfSlot* earlier, QmfSlot* latest, float* out) {
  Batch rows;
  Batch spare;
  dsp::TransposeMatrix(slots->re.data(), kSlotFloats, kColumns, kSlotFloats,
                       rows.values, kColumns);
  Modulate(plan, rows, spare);
  dsp::TransposeMatrix(spare.values, kColumns, kSlotFloats, kColumns,
                       latest->re.data(), kSlotFloats);
  WindowAndSum(plan.window.data(), earlier, latest, out);
}

}  // namespace loudmill::sbr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::sbr {
namespace {
constexpr size_t kHistorySlots = 9;
}  // namespace

HWY_EXPORT(AnalyzeBatch);
HWY_EXPORT(SynthesizeBatch);

QmfAnalysis::QmfAnalysis(int bands)
    : plan_(&dsp::SharedTable<QmfPlan>(QmfDirection::kAnalysis,
                                       static_cast<size_t>(bands))),
      samples_((kHistorySlots + kQmfBatchSlots) * plan_->bands) {}

void QmfAnalysis::Analyze(std::span<const float> samples,
                          std::span<QmfSlot> out) {
  const size_t bands = plan_->bands;
  assert(samples.size() >= out.size() * bands);
  const size_t history = kHistorySlots * bands;
  const auto kernel = HWY_DYNAMIC_DISPATCH(AnalyzeBatch);
  for (size_t slot = 0; slot < out.size(); slot += kQmfBatchSlots) {
    const size_t count = std::min<size_t>(kQmfBatchSlots, out.size() - slot);
    std::copy_n(&samples[slot * bands], count * bands, &samples_[history]);
    if (count == kQmfBatchSlots) {
      kernel(*plan_, samples_.data(), &out[slot]);
    } else {
      std::array<QmfSlot, kQmfBatchSlots> whole = {};
      kernel(*plan_, samples_.data(), whole.data());
      std::copy_n(whole.begin(), count, &out[slot]);
    }
    std::copy_n(&samples_[count * bands], history, samples_.data());
  }
}

QmfSynthesis::QmfSynthesis()
    : plan_(&dsp::SharedTable<QmfPlan>(QmfDirection::kSynthesis,
                                       size_t{kQmfBands})),
      ring_(size_t{2} * kQmfBatchSlots) {}

void QmfSynthesis::Synthesize(std::span<const QmfSlot> slots,
                              std::span<float> out) {
  assert(out.size() >= slots.size() * kQmfBands);
  const auto kernel = HWY_DYNAMIC_DISPATCH(SynthesizeBatch);
  for (size_t slot = 0; slot < slots.size(); slot += kQmfBatchSlots) {
    const size_t other = kQmfBatchSlots - next_;
    const size_t count = std::min<size_t>(kQmfBatchSlots, slots.size() - slot);
    QmfSlot* const latest = &ring_[next_];
    if (count == kQmfBatchSlots) {
      kernel(*plan_, &slots[slot], &ring_[other], latest,
             &out[slot * kQmfBands]);
    } else {
      std::array<QmfSlot, kQmfBatchSlots> whole = {};
      alignas(64) std::array<float, size_t{kQmfBatchSlots} * kQmfBands> samples;
      std::copy_n(&slots[slot], count, whole.begin());
      kernel(*plan_, whole.data(), &ring_[other], latest, samples.data());
      std::copy_n(samples.begin(), count * kQmfBands, &out[slot * kQmfBands]);
      // The next batch looks for its history at the end of this one.
      std::copy_backward(latest, latest + count, latest + kQmfBatchSlots);
    }
    next_ = other;
  }
}

}  // namespace loudmill::sbr
#endif  // HWY_ONCE

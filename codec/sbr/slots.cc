#include "codec/sbr/slots.h"

#include <cstddef>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/sbr/slots.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/sbr/band_vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::sbr::HWY_NAMESPACE {

void MeanEnergiesKernel(std::span<const QmfSlot> slots, BandRange range,
                        BandValues& out) {
  const Floats share = Splat(1 / static_cast<float>(slots.size()));
  for (int band = VectorStart(range.first); band < range.end; band += kLanes) {
    Floats sum = Splat(0);
    for (const QmfSlot& slot : slots) {
      sum = hn::Add(sum, Norm(LoadBands(slot, band)));
    }
    StoreBands(hn::Mul(sum, share), out, band);
  }
}

void SlotEnergiesKernel(std::span<const QmfSlot> slots, BandRange range,
                        float* out) {
  for (const QmfSlot& slot : slots) {
    Floats sum = Splat(0);
    for (int band = VectorStart(range.first); band < range.end;
         band += kLanes) {
      sum =
          hn::Add(sum, hn::IfThenElseZero(Within(band, range.first, range.end),
                                          Norm(LoadBands(slot, band))));
    }
    *out++ = hn::GetLane(hn::SumOfLanes(FloatTag(), sum));
  }
}

void ScaleSlotsKernel(const float* gains, BandRange range,
                      std::span<QmfSlot> slots) {
  for (int band = VectorStart(range.first); band < range.end; band += kLanes) {
    const Mask inside = Within(band, range.first, range.end);
    for (size_t i = 0; i < slots.size(); ++i) {
      const Floats gain = hn::IfThenElse(inside, Splat(gains[i]), Splat(1));
      StoreBands(Scaled(LoadBands(slots[i], band), gain), slots[i], band);
    }
  }
}

void JoinBandsKernel(const QmfSlot* low, const QmfSlot* high, BandRange range,
                     std::span<QmfSlot> out) {
  for (int band = 0; band < kQmfBands; band += kLanes) {
    const Mask below = Within(band, 0, range.first);
    const Mask inside = Within(band, range.first, range.end);
    const bool reads_low = band < range.first;
    const bool reads_high = !hn::AllFalse(FloatTag(), inside);
    for (size_t i = 0; i < out.size(); ++i) {
      Complexes value = ComplexZeros();
      if (reads_high) value = Select(inside, LoadBands(high[i], band), value);
      if (reads_low) value = Select(below, LoadBands(low[i], band), value);
      StoreBands(value, out[i], band);
    }
  }
}

}  // namespace loudmill::sbr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::sbr {

HWY_EXPORT(MeanEnergiesKernel);
HWY_EXPORT(SlotEnergiesKernel);
HWY_EXPORT(ScaleSlotsKernel);
HWY_EXPORT(JoinBandsKernel);

void MeanEnergies(std::span<const QmfSlot> slots, BandRange range,
                  BandValues& out) {
  HWY_DYNAMIC_DISPATCH(MeanEnergiesKernel)(slots, range, out);
}

void SlotEnergies(std::span<const QmfSlot> slots, BandRange range, float* out) {
  HWY_DYNAMIC_DISPATCH(SlotEnergiesKernel)(slots, range, out);
}

void ScaleSlots(const float* gains, BandRange range, std::span<QmfSlot> slots) {
  HWY_DYNAMIC_DISPATCH(ScaleSlotsKernel)(gains, range, slots);
}

void JoinBands(const QmfSlot* low, const QmfSlot* high, BandRange range,
               std::span<QmfSlot> out) {
  HWY_DYNAMIC_DISPATCH(JoinBandsKernel)(low, high, range, out);
}

}  // namespace loudmill::sbr
#endif  // HWY_ONCE

#ifndef CODEC_SBR_TEST_SLOTS_H_
#define CODEC_SBR_TEST_SLOTS_H_

#include <complex>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "codec/dsp/test_signals.h"
#include "codec/sbr/bands.h"
#include "codec/sbr/qmf.h"

namespace loudmill::sbr {

using Sample = std::complex<double>;

inline Sample SampleAt(const QmfSlot& slot, int band) {
  return {slot.re[band], slot.im[band]};
}

inline void SetSample(Sample value, QmfSlot& slot, int band) {
  slot.re[band] = static_cast<float>(value.real());
  slot.im[band] = static_cast<float>(value.imag());
}

inline std::vector<QmfSlot> NoiseSlots(size_t count, uint64_t seed,
                                       float level = 1) {
  const std::vector<float> noise = dsp::Noise(count * 2 * kQmfBands, seed);
  std::vector<QmfSlot> slots(count);
  const float* next = noise.data();
  for (QmfSlot& slot : slots) {
    for (float& value : slot.re) value = level * *next++;
    for (float& value : slot.im) value = level * *next++;
  }
  return slots;
}

// The real and imaginary parts in `range`, slot after slot.
inline std::vector<double> Parts(std::span<const QmfSlot> slots,
                                 BandRange range) {
  std::vector<double> parts;
  for (const QmfSlot& slot : slots) {
    for (int band = range.first; band < range.end; ++band) {
      parts.push_back(slot.re[band]);
      parts.push_back(slot.im[band]);
    }
  }
  return parts;
}

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_TEST_SLOTS_H_

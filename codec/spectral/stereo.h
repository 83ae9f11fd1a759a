// Mid/side stereo, band by band.

#ifndef CODEC_SPECTRAL_STEREO_H_
#define CODEC_SPECTRAL_STEREO_H_

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "codec/spectral/bands.h"
#include "codec/spectral/ics.h"

namespace loudmill::spectral {

// For each window group, bit b stands for band b.
using BandMask = std::array<uint64_t, kShortWindows>;

// Takes the lowest run of set bits out of `bands`, and returns its lines.
inline std::pair<size_t, size_t> TakeRun(const BandTable& table,
                                         uint64_t& bands) {
  const int first = std::countr_zero(bands);
  const int end = first + std::countr_one(bands >> first);
  bands = bands >> end << end;
  return {table.edges[first], table.edges[end]};
}

// Turns mid and side into left and right in the bands of `mask`.
void ApplyMidSide(const Ics& ics, const BandMask& mask, std::span<float> left,
                  std::span<float> right);

}  // namespace loudmill::spectral

#endif  // CODEC_SPECTRAL_STEREO_H_

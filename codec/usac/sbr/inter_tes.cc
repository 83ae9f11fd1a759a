#include "codec/usac/sbr/inter_tes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>

#include "codec/usac/sbr/layout.h"
#include "codec/usac/sbr/slot_kernels.h"

namespace loudmill::usac::sbr {

void ShapeInTime(const QmfSlot* low, BandRange range, int mode,
                 std::span<QmfSlot> high) {
  constexpr float kEpsilon = 1e-6F;
  constexpr float kLeastGain = 0.2F;
  using SlotValues =
      std::array<float, size_t{4} * (kTimeSlots + kOverhangTimeSlots)>;
  const size_t count = high.size();
  SlotValues low_energies;
  SlotValues high_energies;
  SlotEnergies({low, count}, {0, range.first}, low_energies.data());
  SlotEnergies(high, range, high_energies.data());
  const float low_total =
      std::accumulate(low_energies.data(), low_energies.data() + count, 0.0F);
  const float to_relative = static_cast<float>(count) / (low_total + kEpsilon);
  const auto strength = static_cast<float>(1 << (mode - 1));
  SlotValues gains;
  float before = 0;
  float after = kEpsilon;
  for (size_t i = 0; i < count; ++i) {
    const float contour = std::sqrt(low_energies[i] * to_relative);
    gains[i] = std::max(1 + strength * (contour - 1), kLeastGain);
    before += high_energies[i];
    after += high_energies[i] * gains[i] * gains[i];
  }
  const float restore = std::sqrt(before / after);
  for (float& gain : std::span(gains).first(count)) gain *= restore;
  ScaleSlots(gains.data(), range, high);
}

}  // namespace loudmill::usac::sbr

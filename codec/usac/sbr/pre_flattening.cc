#include "codec/usac/sbr/pre_flattening.h"

#include <array>
#include <cmath>
#include <span>

#include "codec/usac/sbr/slot_kernels.h"

namespace loudmill::usac::sbr {
namespace {

// The polynomials of degree 1 to 3 that are orthogonal over `count` points, so
// that the least-squares fit is a projection on each.
std::array<float, 3> Basis(int point, int count) {
  const auto square = static_cast<float>(count * count);
  const float x = static_cast<float>(2 * point + 1 - count) / 2;
  return {x, x * x - (square - 1) / 12, x * (x * x - (3 * square - 7) / 20)};
}

}  // namespace

BandValues FlatteningGains(std::span<const QmfSlot> slots, int bands) {
  BandValues energies;
  MeanEnergies(slots, {0, bands}, energies);
  std::array<float, 3> weights = {};
  std::array<float, 3> norms = {};
  for (int band = 0; band < bands; ++band) {
    const float octaves = std::log2(energies[band] + 1);
    const std::array basis = Basis(band, bands);
    for (int i = 0; i < 3; ++i) {
      weights[i] += octaves * basis[i];
      norms[i] += basis[i] * basis[i];
    }
  }
  for (int i = 0; i < 3; ++i) {
    weights[i] = i + 1 < bands ? weights[i] / norms[i] : 0;
  }
  BandValues gains = {};
  for (int band = 0; band < bands; ++band) {
    const std::array basis = Basis(band, bands);
    float above_mean = 0;
    for (int i = 0; i < 3; ++i) above_mean += weights[i] * basis[i];
    gains[band] = std::exp2(-above_mean / 2);
  }
  return gains;
}

}  // namespace loudmill::usac::sbr

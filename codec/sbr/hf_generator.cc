#include "codec/sbr/hf_generator.h"

#include <array>
#include <cmath>
#include <span>

#include "codec/sbr/layout.h"
#include "codec/sbr/slots.h"

namespace loudmill::sbr {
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

void HfGenerator::UpdateChirps(const ChannelFrame& frame, int noise_bands) {
  constexpr float kChirpOfMode[] = {0, 0.75F, 0.9F, 0.98F};
  for (int i = 0; i < noise_bands; ++i) {
    const int mode = frame.inverse_filtering[i];
    const bool between_off_and_low = mode + previous_modes_[i] == 1;
    const float goal = between_off_and_low ? 0.6F : kChirpOfMode[mode];
    const float memory = goal < chirps_[i] ? 0.25F : 0.09375F;
    const float chirp = (1 - memory) * goal + memory * chirps_[i];
    chirps_[i] = chirp < 0.015625F ? 0 : chirp;
  }
  previous_modes_ = frame.inverse_filtering;
}

void HfGenerator::Generate(const Layout& layout, const ChannelFrame& frame,
                           const QmfSlot* source, QmfSlot* high) {
  const BandRange range = layout.bands.range();
  const int start = slot_rate_ * frame.grid.start();
  const int count = slot_rate_ * frame.grid.end() - start;
  const std::span<QmfSlot> out(high + start, count);
  UpdateChirps(frame, layout.bands.noise.count());

  const Patch in_place = {range, 0};
  std::span<const Patch> patches = layout.patches;
  BandRange source_range = {0, layout.bands.master.front()};
  if (frame.harmonic_patching) {
    patches = {&in_place, 1};
    source_range = range;
  }
  // The reference decoder fits over as many slots in a frame of 15 time slots
  // as in one of 16, and finds silence in the last two.
  FitWhiteningFilters(
      std::span(source, slot_rate_ * (kTimeSlots + kOverhangTimeSlots)),
      source_range, whitening_);
  if (frame.pre_flattening && !frame.harmonic_patching) {
    whitening_.gain =
        FlatteningGains(std::span(source + start, count), source_range.end);
  }
  for (const Patch& patch : patches) {
    for (int band = patch.target.first; band < patch.target.end; ++band) {
      const int from = band - patch.distance;
      const float chirp = chirps_[layout.bands.noise.index[band]];
      const float gain = filters_.gain[band] = whitening_.gain[from];
      const float first = gain * chirp;
      const float second = first * chirp;
      filters_.one_back.re[band] = first * whitening_.one_back.re[from];
      filters_.one_back.im[band] = first * whitening_.one_back.im[from];
      filters_.two_back.re[band] = second * whitening_.two_back.re[from];
      filters_.two_back.im[band] = second * whitening_.two_back.im[from];
    }
  }
  for (const Patch& patch : patches) {
    FilterPatch(source + start, patch, filters_, out);
  }
  for (int band = patches.back().target.end; band < range.end; ++band) {
    for (QmfSlot& slot : out) slot.re[band] = slot.im[band] = 0;
  }
}

}  // namespace loudmill::sbr

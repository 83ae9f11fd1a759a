#include "codec/usac/mps/temporal_shaping.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>

#include "codec/usac/mps/slot_kernels.h"

namespace loudmill::usac::mps {
namespace {

// A one-pole average, dropped before it turns denormal.
float Average(float past, float next, float memory) {
  const float average = memory * past + (1 - memory) * next;
  return average < 1e-25F ? 0 : average;
}

// STP's band-pass and spectral tilt, from QMF band 5 on.
constexpr int kFirstStpBand = 5 + kHybridOffset;
constexpr float kBandPass[] = {0.7392F, 0.9791F, 0.9993F, 1,       1,
                               1,       1,       0.9999F, 0.9984F, 0.9908F,
                               0.9639F, 0.8952F, 0.7711F, 0.6127F, 0.4609F,
                               0.3391F, 0.2493F, 0.1848F, 0.1387F, 0.1053F};
constexpr float kTiltRoots[] = {0,   1,   9,   19,  29,  40,  52,
                                63,  75,  86,  99,  111, 125, 141,
                                158, 179, 203, 232, 266, 307};

constexpr HybridValues kStpWeights = [] {
  HybridValues weights = {};
  for (size_t i = 0; i < std::size(kBandPass); ++i) {
    const float amplitude =
        kBandPass[i] * kTiltRoots[i] * kTiltRoots[i] * 1e-8F;
    weights[kFirstStpBand + i] = amplitude * amplitude;
  }
  return weights;
}();

// The gain applies from `first` on.
constexpr BandScaling ScalingFrom(int first) {
  BandScaling scaling = {};
  for (int band = 0; band < kHybridBands; ++band) {
    (band < first ? scaling.fixed : scaling.varying)[band] = 1;
  }
  return scaling;
}

// Only the rising side of the band-pass applies to the signal.
constexpr BandScaling kStpScaling = [] {
  BandScaling scaling = ScalingFrom(kFirstStpBand);
  std::copy_n(kBandPass, 4, &scaling.varying[kFirstStpBand]);
  return scaling;
}();

constexpr BandScaling kGesScaling = ScalingFrom(6);

}  // namespace

float SubbandShaper::Level::Follow(float energy, bool update) {
  if (update) reference = average;
  average = Average(average, energy, 0.95F);
  return energy / (reference + kFaintEnergy);
}

void SubbandShaper::Shape(const Frame& frame, const SplitChannels& channels) {
  constexpr int kUpdateSlots = 32;
  constexpr float kMostGain = 2.82F;
  for (size_t slot = 0; slot < channels.direct[0].size(); ++slot) {
    const bool update = slots_since_update_ == kUpdateSlots;
    slots_since_update_ = update ? 1 : slots_since_update_ + 1;
    const float direct =
        direct_.Follow(WeightedEnergy(channels.direct[0][slot],
                                      &channels.direct[1][slot], kStpWeights),
                       update);
    for (size_t channel = 0; channel < 2; ++channel) {
      HybridSlot& sound = channels.diffuse[channel][slot];
      const float diffuse = diffuse_[channel].Follow(
          WeightedEnergy(sound, nullptr, kStpWeights), update);
      const float goal = 0.1F + 0.9F * std::sqrt(direct / (diffuse + 1e-9F));
      gains_[channel] = Average(
          gains_[channel], std::clamp(goal, 1 / kMostGain, kMostGain), 0.55F);
      if (frame.shaped[channel])
        ScaleBands(kStpScaling, gains_[channel], sound);
    }
  }
}

float GuidedShaper::Envelope::Follow(const HybridSlot& slot,
                                     const HybridSlot* other) {
  // Time constants of 400 and 40 ms at 44.1 kHz.
  constexpr float kLongMemory = 0.99637846F;
  constexpr float kShortMemory = 0.96436909F;
  constexpr int kBorders[kBands + 1] = {12, 13, 14, 15, 16, 18, 21, 25, 30, 42};
  alignas(64) HybridValues energies;
  BandEnergies(slot, other, energies);
  float total = 0;
  float whitened = 0;
  for (int i = 0; i < kBands; ++i) {
    const float energy = std::accumulate(&energies[kBorders[i]],
                                         &energies[kBorders[i + 1]], 0.0F);
    band_averages_[i] = Average(band_averages_[i], energy, kLongMemory);
    total += energy;
    whitened += energy / (band_averages_[i] + kFaintEnergy);
  }
  average_ = Average(average_, total / kBands, kLongMemory);
  whitened *= average_;
  whitened_average_ = Average(whitened_average_, whitened, kShortMemory);
  return std::sqrt(whitened / (whitened_average_ + kFaintEnergy));
}

void GuidedShaper::MeasureDownmix(std::span<const HybridSlot> downmix) {
  for (size_t slot = 0; slot < downmix.size(); ++slot) {
    downmix_envelope_[slot] = downmix_.Follow(downmix[slot], nullptr);
  }
}

void GuidedShaper::Shape(const Frame& frame, const SplitChannels& channels) {
  for (size_t channel = 0; channel < 2; ++channel) {
    for (size_t slot = 0; slot < channels.direct[channel].size(); ++slot) {
      HybridSlot& direct = channels.direct[channel][slot];
      const HybridSlot& diffuse = channels.diffuse[channel][slot];
      const float envelope = outputs_[channel].Follow(direct, &diffuse);
      if (!frame.shaped[channel]) continue;
      const float gain = frame.envelope_ratios[channel][slot] *
                         downmix_envelope_[slot] / (envelope + 1e-9F);
      // The direct sound also has to make up for the diffuse, which stays.
      const float diffuse_share =
          std::sqrt(WeightedEnergy(diffuse, nullptr, kGesScaling.varying) /
                    (WeightedEnergy(direct, nullptr, kGesScaling.varying) +
                     kFaintEnergy));
      ScaleBands(kGesScaling,
                 std::clamp(gain + diffuse_share * (gain - 1), 0.25F, 4.0F),
                 direct);
    }
  }
}

}  // namespace loudmill::usac::mps

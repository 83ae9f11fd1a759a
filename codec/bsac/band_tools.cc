#include "codec/bsac/band_tools.h"

#include <algorithm>
#include <cmath>

#include "codec/bsac/models.h"
#include "codec/spectral/scaling.h"

namespace loudmill::bsac {
namespace {

// Of ms_used and stereo_info, in the form of the models in models.h.
constexpr std::array<uint16_t, 2> kMidSideModel = {11469, 0};
constexpr std::array<uint16_t, 4> kStereoModel = {13926, 4096, 1638, 0};

float Gain(int level) { return std::exp2(static_cast<float>(level) / 4); }

}  // namespace

void NoiseSource::Fill(std::span<float> lines) {
  double energy = 0;
  for (float& line : lines) {
    state_ = state_ * 1664525 + 1013904223;
    line = static_cast<float>(static_cast<int64_t>(state_));
    energy += static_cast<double>(line) * line;
  }
  const auto scale = static_cast<float>(1 / std::sqrt(energy));
  for (float& line : lines) line *= scale;
}

void BandTools::Decode(const Layer& layer, bool in_base,
                       RangeDecoder& decoder) {
  for (size_t channel = 0; channel < header_.channel_count; ++channel) {
    const ChannelHeader& models = header_.channels[channel];
    const int model = in_base ? models.base_scale_factor_model
                              : models.enhancement_scale_factor_model;
    for (int index = layer.scale_factor_bands.begin;
         index < layer.scale_factor_bands.end; ++index) {
      Band& band = bands_[layer.group][index];
      if (channel == 0) DecodeKind(index, decoder, band);
      band.levels[channel] =
          static_cast<int16_t>(DecodeLevel(band, channel, model, decoder));
    }
  }
}

void BandTools::DecodeKind(int index, RangeDecoder& decoder, Band& band) const {
  if (header_.stereo == StereoMode::kMidSide) {
    band.stereo = Stereo::kMidSide;
    return;
  }
  if (header_.stereo == StereoMode::kMidSideBands) {
    band.stereo = static_cast<Stereo>(decoder.DecodeSymbol(kMidSideModel));
  } else if (header_.stereo == StereoMode::kMidSideOrIntensity) {
    band.stereo = static_cast<Stereo>(decoder.DecodeSymbol(kStereoModel));
  }
  if (index < header_.first_noise_band) return;
  for (size_t channel = 0; channel < header_.channel_count; ++channel) {
    band.is_noise[channel] = decoder.DecodeUniform(1) != 0;
  }
  if (band.stereo == Stereo::kOppositeIntensity && band.is_noise[0] &&
      band.is_noise[1]) {
    band.noise_link = static_cast<NoiseLink>(decoder.DecodeUniform(2));
  }
}

int BandTools::DecodeLevel(const Band& band, size_t channel, int model,
                           RangeDecoder& decoder) {
  int top = header_.channels[channel].max_scale_factor;
  if (band.is_noise[channel]) {
    std::optional<int>& max_energy = max_noise_energies_[channel];
    if (!max_energy) max_energy = decoder.DecodeUniform(9);
    top = *max_energy;
  }
  // Model 0 codes nothing: every band has the maximum (Table 4.A.32).
  const int symbol =
      model == 0 ? 0 : decoder.DecodeSymbol(kScaleFactorModels[model]);
  if (channel == 1 && band.is_intensity()) {
    // An intensity position has its sign in the lowest bit (4.6.4.4.3).
    return symbol % 2 == 0 ? symbol / 2 : -(symbol + 1) / 2;
  }
  return top - symbol;
}

void BandTools::Apply(NoiseSource& noise, std::span<Spectrum> spectra,
                      ToolsUsed& tools) const {
  const spectral::Ics& ics = header_.ics;
  std::array<spectral::ScaleFactors, 2> factors;
  spectral::BandMask mid_side = {};
  for (int group = 0; group < ics.group_count; ++group) {
    for (int index = 0; index < ics.max_band; ++index) {
      const Band& band = bands_[group][index];
      for (size_t channel = 0; channel < spectra.size(); ++channel) {
        factors[channel][group][index] = static_cast<uint8_t>(
            std::clamp<int>(band.levels[channel], 0, UINT8_MAX));
      }
      mid_side[group] |= uint64_t{band.stereo == Stereo::kMidSide} << index;
    }
    tools.mid_side |= mid_side[group] != 0;
  }
  for (size_t channel = 0; channel < spectra.size(); ++channel) {
    spectral::ScaleBands(ics, factors[channel], spectra[channel]);
  }
  if (spectra.size() == 2)
    spectral::ApplyMidSide(ics, mid_side, spectra[0], spectra[1]);
  for (size_t channel = 0; channel < spectra.size(); ++channel)
    Substitute(channel, noise, spectra, tools);
}

// Fills the bands that are noise or, in the second channel, a copy of the
// first.
void BandTools::Substitute(size_t channel, NoiseSource& noise,
                           std::span<Spectrum> spectra,
                           ToolsUsed& tools) const {
  const spectral::Ics& ics = header_.ics;
  for (int group = 0, window = 0; window < ics.window_count(); ++window) {
    if (window == ics.group_starts[group + 1]) ++group;
    for (int index = 0; index < ics.max_band; ++index) {
      const Band& band = bands_[group][index];
      const int start = window * ics.window_lines() + ics.bands->edges[index];
      const auto lines = std::span(spectra[channel])
                             .subspan(start, ics.bands->edges[index + 1] -
                                                 ics.bands->edges[index]);
      const auto copy_first = [&](bool opposite, int level) {
        const float gain = opposite ? -Gain(level) : Gain(level);
        for (size_t i = 0; i < lines.size(); ++i)
          lines[i] = gain * spectra[0][start + i];
      };
      if (channel == 1 && band.is_intensity()) {
        tools.intensity = true;
        copy_first(band.stereo == Stereo::kOppositeIntensity, -band.levels[1]);
      } else if (channel == 1 && band.noise_link != NoiseLink::kNone) {
        copy_first(band.noise_link == NoiseLink::kOpposite,
                   band.levels[1] - band.levels[0]);
      } else if (band.is_noise[channel]) {
        tools.noise = true;
        noise.Fill(lines);
        const float gain = Gain(band.levels[channel]);
        for (float& line : lines) line *= gain;
      }
    }
  }
}

}  // namespace loudmill::bsac

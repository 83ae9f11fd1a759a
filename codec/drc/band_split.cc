#include "codec/drc/band_split.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace loudmill::drc {
namespace {

// As a share of the sample rate.
double CrossoverFrequency(int index) {
  constexpr std::array<int, 16> kIn1024ths = {
      2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256};
  return kIn1024ths[index] / 1024.0;
}

double SubbandResponse(const GainSet& set, size_t band, size_t subband) {
  const bool is_last = band + 1 == set.bands.size();
  const int start = set.bands[band].border;
  const int stop = is_last ? 0 : set.bands[band + 1].border;
  if (!set.has_crossovers) {
    const auto index = static_cast<int>(subband);
    return index >= start && (is_last || index < stop) ? 1 : 0;
  }
  const double centre = (static_cast<double>(subband) + 0.5) / (2 * kQmfBands);
  const double low = band == 0 ? 0 : CrossoverFrequency(start);
  const double high = is_last ? 0.5 : CrossoverFrequency(stop);
  const double octaves_outside =
      std::log2(std::max({low / centre, centre / high, 1.0}));
  constexpr double kDbPerOctave = -24;
  return std::pow(10, kDbPerOctave * octaves_outside / 20);
}

}  // namespace

// The bank is a tree. Each half also takes the phase of the other half's later
// splits.
void FilterChain::AddBand(std::span<const int> crossovers, size_t band) {
  if (crossovers.empty()) return;
  const size_t middle = crossovers.size() / 2;
  const auto lower = crossovers.first(middle);
  const auto upper = crossovers.subspan(middle + 1);
  const bool is_low = band <= middle;
  for (int twice = 0; twice < 2; ++twice) {
    Add(is_low ? Shape::kLowPass : Shape::kHighPass, crossovers[middle]);
  }
  for (const int crossover : is_low ? upper : lower) AddAllPass(crossover);
  AddBand(is_low ? lower : upper, is_low ? band : band - middle - 1);
}

void FilterChain::AddAllPass(int crossover) { Add(Shape::kAllPass, crossover); }

// A Butterworth section by the bilinear transform. The reference decoder rounds
// the coefficients to float, which moves the lowest crossovers by a thousandth,
// so we round alike.
void FilterChain::Add(Shape shape, int crossover) {
  const double warped =
      std::tan(std::numbers::pi * CrossoverFrequency(crossover));
  const double divisor = 1 + std::numbers::sqrt2 * warped + warped * warped;
  const auto high = static_cast<float>(1 / divisor);
  const auto low = static_cast<float>(warped * warped / divisor);
  const double a1 = 2 * (low - high);
  const double a2 = 2 * (low + high) - 1;
  if (shape == Shape::kLowPass)
    sections_.push_back({low, 2 * low, low, a1, a2});
  if (shape == Shape::kHighPass)
    sections_.push_back({high, -2 * high, high, a1, a2});
  if (shape == Shape::kAllPass) sections_.push_back({a2, a1, 1, a1, a2});
}

void FilterChain::Filter(std::span<float> samples) {
  if (sections_.empty()) return;
  // Keeps the memory out of the slow subnormal range in silence.
  constexpr double kFloor = 1e-60;
  for (float& sample : samples) {
    double in = sample;
    for (Section& section : sections_) {
      const double out = section.b0 * in + section.state1;
      section.state1 = section.b1 * in - section.a1 * out + section.state2;
      section.state2 = section.b2 * in - section.a2 * out + kFloor;
      in = out;
    }
    sample = static_cast<float>(in);
  }
}

std::vector<int> Crossovers(const GainSet& set) {
  std::vector<int> crossovers;
  for (size_t i = 1; set.has_crossovers && i < set.bands.size(); ++i) {
    crossovers.push_back(set.bands[i].border);
  }
  return crossovers;
}

std::vector<std::array<float, kQmfBands>> SubbandWeights(const GainSet& set) {
  std::vector<std::array<float, kQmfBands>> weights(set.bands.size());
  for (size_t subband = 0; subband < kQmfBands; ++subband) {
    double total = 0;
    for (size_t band = 0; band < weights.size(); ++band) {
      total += SubbandResponse(set, band, subband);
    }
    for (size_t band = 0; band < weights.size(); ++band) {
      weights[band][subband] =
          static_cast<float>(SubbandResponse(set, band, subband) / total);
    }
  }
  return weights;
}

}  // namespace loudmill::drc

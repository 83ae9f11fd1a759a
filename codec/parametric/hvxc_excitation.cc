#include "codec/parametric/hvxc_excitation.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>

namespace loudmill::parametric {
namespace {

constexpr double kPi = std::numbers::pi;
constexpr int kLength = kHvxcFrameLength;

// Up to a share of the spectrum, the gains of the harmonics and of the noise.
struct Band {
  float end;
  float voiced;
  float noise;
};
using Mixture = std::array<Band, 3>;

// By voicing, from 1.
constexpr std::array<Mixture, 3> kMixtures2000 = {{
    {{{0.5F, 1, 0}, {2, 0.8F, 0.4F}}},
    {{{0.5F, 1, 0}, {0.85F, 0.9F, 0.3F}, {2, 0.5F, 0.5F}}},
    {{{0.7F, 1, 0}, {2, 1, 0.2F}}},
}};
constexpr std::array<Mixture, 3> kMixtures4000 = {{
    {{{0.5F, 1, 0}, {2, 0.9F, 0.3F}}},
    {{{0.5F, 1, 0}, {0.85F, 0.9F, 0.3F}, {2, 0.5F, 0.5F}}},
    {{{0.8F, 1, 0}, {2, 1, 0.2F}}},
}};

// From 0 at `start` to 1 at `end`.
float Ramp(int position, int start, int end) {
  return std::clamp(
      static_cast<float>(position - start) / static_cast<float>(end - start),
      0.0F, 1.0F);
}

// `sample(i)` at a position between its integers.
template <typename Sample>
float Interpolated(double position, Sample sample) {
  const int below = static_cast<int>(position);
  const float first = sample(below);
  return first +
         (sample(below + 1) - first) * static_cast<float>(position - below);
}

// Both periods start at the middle of their frame. Where the pitch moves by
// less than a tenth, one waveform turns into the other as it glides. Otherwise
// each keeps its pitch, and they are cross-faded.
HvxcSamples JoinPeriods(std::span<const float, 128> from, int from_lag,
                        std::span<const float, 128> to, int to_lag) {
  const double from_step = 128.0 / from_lag;
  const double to_step = 128.0 / to_lag;
  const bool glides = 10 * std::abs(from_lag - to_lag) < from_lag;
  const double travel =
      kLength * (glides ? (from_step + to_step) / 2 : to_step);
  const int to_start = 128 - static_cast<int>(std::lround(travel)) % 128;
  const int fade_length = static_cast<int>(std::ceil(travel - 1e-9));
  const auto old_wave = [&](int i) { return from[i % 128]; };
  const auto new_wave = [&](int i) { return to[(to_start + i) % 128]; };
  const auto morphed = [&](int i) {
    return std::lerp(old_wave(i), new_wave(i), Ramp(i, 0, fade_length));
  };

  HvxcSamples out;
  double position = 0;
  for (int i = 0; i < kLength; ++i) {
    out[i] = glides ? Interpolated(position, morphed)
                    : std::lerp(Interpolated(i * from_step, old_wave),
                                Interpolated(i * to_step, new_wave),
                                Ramp(i, 50, 110));
    position += from_step + (to_step - from_step) * (i + 1) / kLength;
  }
  return out;
}

// Blocks of 256 samples, 160 apart. `analysis` is a Hamming window of unit
// energy, and `synthesis` undoes it where the blocks are added up.
struct NoiseWindows {
  NoiseWindows() {
    std::array<double, 256> hamming;
    double energy = 0;
    for (size_t i = 0; i < 256; ++i) {
      hamming[i] =
          0.54 - 0.46 * std::cos(2 * kPi * static_cast<double>(i) / 255);
      energy += hamming[i] * hamming[i];
    }
    for (size_t i = 0; i < 256; ++i)
      analysis[i] = static_cast<float>(hamming[i] / std::sqrt(energy));
    for (size_t i = 0; i < 256; ++i) {
      const float other = i < 256 - kLength ? analysis[i + kLength]
                          : i >= kLength    ? analysis[i - kLength]
                                            : 0;
      synthesis[i] = analysis[i] / (analysis[i] * analysis[i] + other * other);
    }
  }

  std::array<float, 256> analysis;
  std::array<float, 256> synthesis;
};

}  // namespace

void VoicedExcitation::AdvancePhases(const Speech& from, const Speech& to,
                                     Random& random) {
  const bool is_voiced = from.voicing != 0;
  if (!std::exchange(was_voiced_, is_voiced) && !is_voiced) {
    for (double& phase : phases_) phase = kPi / 2 * random.Uniform();
    for (size_t i = phases_.size(); i < kPeriod; ++i) random.Next();
    return;
  }
  const double turn =
      kPi * kLength * (1.0 / from.pitch_lag + 1.0 / to.pitch_lag);
  for (size_t i = 0; i < phases_.size(); ++i)
    phases_[i] =
        std::remainder(phases_[i] + static_cast<double>(i) * turn, 2 * kPi);
}

VoicedExcitation::Period VoicedExcitation::MakePeriod(
    const Harmonics& amplitudes) const {
  Period re = {};
  Period im = {};
  for (size_t i = 1; i < phases_.size(); ++i) {
    if (amplitudes[i] == 0) continue;
    const auto phase = static_cast<float>(phases_[i]);
    re[i] = 2 * amplitudes[i] * std::cos(phase);
    im[i] = -2 * amplitudes[i] * std::sin(phase);
  }
  Period period;
  Period unused;
  period_fft_->Transform({re.data(), im.data()},
                         {period.data(), unused.data()});
  return period;
}

// White noise is brought to its level in a band around each harmonic.
void VoicedExcitation::AddNoise(const Harmonics& levels, int pitch_lag,
                                Random& random, HvxcSamples& out) {
  static const NoiseWindows kWindows;
  constexpr int kTop = kNoiseLength / 2;
  using Block = std::array<float, kNoiseLength>;
  Block noise;
  for (size_t i = 0; i < kNoiseLength; ++i)
    noise[i] = random.Gaussian() * kWindows.analysis[i];
  Block zeros = {};
  Block re;
  Block im;
  noise_fft_->Transform({noise.data(), zeros.data()}, {re.data(), im.data()});

  for (int harmonic = 0, start = 0; start <= kTop; ++harmonic) {
    const int nearest =
        ((2 * harmonic + 1) * int{kNoiseLength} + pitch_lag) / (2 * pitch_lag);
    const int end =
        (harmonic == pitch_lag / 2 ? kTop : std::min(nearest, kTop)) + 1;
    float energy = 1e-20F;
    for (int k = start; k < end; ++k) energy += re[k] * re[k] + im[k] * im[k];
    const float gain = levels[harmonic] *
                       std::sqrt(static_cast<float>(end - start) / energy) /
                       kNoiseLength;
    for (; start < end; ++start) {
      // The real part of the inverse counts each line for its mirror image too.
      const float weight = start % kTop == 0 ? gain : 2 * gain;
      re[start] *= weight;
      im[start] *= weight;
    }
  }
  std::fill(re.begin() + kTop + 1, re.end(), 0.0F);
  std::fill(im.begin() + kTop + 1, im.end(), 0.0F);
  noise_fft_->Transform({im.data(), re.data()}, {zeros.data(), noise.data()});

  for (int i = 0; i < kTop; ++i) {
    out[i] += noise_tail_[i];
    out[kLength - kTop + i] += noise[i] * kWindows.synthesis[i];
    noise_tail_[i] = noise[kTop + i] * kWindows.synthesis[kTop + i];
  }
}

HvxcSamples VoicedExcitation::Next(const Speech& from, const Speech& to,
                                   bool is_lowest_rate, Random& random) {
  Harmonics amplitudes = {};
  Harmonics noise_levels = {};
  if (to.voicing != 0) {
    const Band* band =
        (is_lowest_rate ? kMixtures2000 : kMixtures4000)[to.voicing - 1].data();
    const int count = to.pitch_lag / 2;
    for (int i = 1; i <= count; ++i) {
      if (i >= count * double{band->end} - 1e-5) ++band;
      amplitudes[i] = to.harmonics[i] * band->voiced;
      noise_levels[i] = to.harmonics[i] * band->noise * 10;
    }
  }
  AdvancePhases(from, to, random);
  const Period before = std::exchange(period_, MakePeriod(amplitudes));
  HvxcSamples out = JoinPeriods(before, from.pitch_lag, period_, to.pitch_lag);
  AddNoise(noise_levels, to.pitch_lag, random, out);
  return out;
}

HvxcSamples UnvoicedExcitation(const Speech& from, const Speech& to) {
  constexpr int kHalf = kLength / 2;
  constexpr int kFade = 30;
  HvxcSamples out;
  for (int i = 0; i < kHalf; ++i) {
    out[i] = from.excitation[kHalf + i] *
             (to.voicing != 0 ? 1 - Ramp(i, kHalf - kFade, kHalf) : 1);
    out[kHalf + i] =
        to.excitation[i] * (from.voicing != 0 ? Ramp(i + 1, 0, kFade) : 1);
  }
  return out;
}

}  // namespace loudmill::parametric

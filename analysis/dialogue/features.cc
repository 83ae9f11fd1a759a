#include "analysis/dialogue/features.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "analysis/dialogue/kernels.h"

namespace loudmill {
namespace {

// Bins are 31.25 Hz apart, from 62.5 Hz to 3.5 kHz. The lowest are bands of
// their own, which resolves the harmonics of a voice.
constexpr size_t kFirstBin = 2;
constexpr size_t kBins = 112;
constexpr size_t kNarrowBands = 40;
constexpr std::array<size_t, 16> kWideBandBins = {2, 2, 3, 3, 3, 4, 4, 4,
                                                  5, 5, 5, 6, 6, 6, 7, 7};
constexpr std::array<size_t, 6> kLagFrames = {0, 1, 2, 4, 7, 12};
constexpr float kLeastLevel = 1e-8F;
constexpr float kLevelDecay = 0.91201084F;  // 20 dB a second.
constexpr float kSpectrumFloor = 1e-6F;

constexpr size_t kHalfWindow = SpeechFeatures::kFrameSamples;

// A Fourier transform under a Hann window. About the window's centre, cosines
// see only the sums of mirrored samples and sines only their differences.
struct Transform {
  Transform() {
    for (size_t i = 0; i < kHalfWindow; ++i) {
      const double angle = std::numbers::pi * (static_cast<double>(i) + 0.5);
      const double taper =
          std::pow(std::cos(angle / (2 * kHalfWindow)), 2) * 2 / kHalfWindow;
      for (size_t bin = 0; bin < kBins; ++bin) {
        const double phase = angle * static_cast<double>(kFirstBin + bin) / 128;
        cosines.row(i)[bin] = static_cast<float>(taper * std::cos(phase));
        sines.row(i)[bin] = static_cast<float>(taper * std::sin(phase));
      }
    }
  }

  Matrix cosines = {kHalfWindow, kBins};
  Matrix sines = {kHalfWindow, kBins};
};

}  // namespace

SpeechFeatures::Step SpeechFeatures::Describe(std::span<const float> samples) {
  static const Transform& transform = *new Transform;
  std::array<float, kFramesPerStep * kHalfWindow> sums, differences;
  for (size_t frame = 0; frame < kFramesPerStep; ++frame) {
    const size_t centre = frame * kFrameSamples + kHalfWindow;
    for (size_t i = 0; i < kHalfWindow; ++i) {
      const float after = samples[centre + i];
      const float before = samples[centre - 1 - i];
      sums[frame * kHalfWindow + i] = after + before;
      differences[frame * kHalfWindow + i] = after - before;
    }
  }
  std::array<float, kFramesPerStep * kBins> real, imaginary;
  Multiply(sums, transform.cosines, real.data());
  Multiply(differences, transform.sines, imaginary.data());

  Step step;
  for (size_t frame = 0, bin = 0; frame < kFramesPerStep; ++frame) {
    Bands powers = {};
    for (size_t band = 0; band < kBands; ++band) {
      const size_t end =
          bin + (band < kNarrowBands ? 1 : kWideBandBins[band - kNarrowBands]);
      for (; bin < end; ++bin) {
        powers[band] += real[bin] * real[bin] + imaginary[bin] * imaginary[bin];
      }
    }
    DescribeFrame(powers, &step[frame * kCount]);
  }
  return step;
}

void SpeechFeatures::DescribeFrame(const Bands& powers, float* features) {
  level_ = std::max({std::reduce(powers.begin(), powers.end()),
                     level_ * kLevelDecay, kLeastLevel});
  Bands spectrum;
  float flux = 0;
  for (size_t band = 0; band < kBands; ++band) {
    spectrum[band] = std::log(powers[band] / level_ + kSpectrumFloor) / 4 + 2;
    flux += std::abs(spectrum[band] - last_spectrum_[band]);
  }
  last_spectrum_ = spectrum;
  features = std::copy(spectrum.begin(), spectrum.end(), features);

  Ripple& ripple = RippleBefore(0);
  for (size_t i = 0; i < kRippleBands; ++i) {
    ripple[i] =
        spectrum[i + 2] - std::reduce(&spectrum[i], &spectrum[i + 5]) / 5;
  }
  for (const size_t lag : kLagFrames) {
    *features++ = std::transform_reduce(ripple.begin(), ripple.end(),
                                        RippleBefore(lag).begin(), 0.0F) /
                  4;
  }
  const Ripple& before = RippleBefore(1);
  float glide = 0;
  for (size_t i = 1; i + 1 < kRippleBands; ++i) {
    glide += ripple[i] * (before[i + 1] - before[i - 1]);
  }
  *features++ = glide / 2;
  *features = flux / 16;
  ++frame_;
}

}  // namespace loudmill

// ACELP, TCX, FAC and the post-filter against plain models of their formulas.

#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "codec/dsp/line_spectrum.h"
#include "codec/dsp/test_signals.h"
#include "codec/dsp/window.h"
#include "codec/usac/lpd/acelp.h"
#include "codec/usac/lpd/bass_postfilter.h"
#include "codec/usac/lpd/fac.h"
#include "codec/usac/lpd/tables.h"
#include "codec/usac/lpd/tcx.h"
#include "tests/support/simd_targets.h"

namespace loudmill::usac {
namespace {

using dsp::MatchesModel;
using dsp::Noise;
using std::numbers::pi;
using Signal = std::vector<double>;

constexpr int kPast = 320;

Signal Widened(const std::vector<float>& signal) {
  return {signal.begin(), signal.end()};
}

// 1 / A(z / gamma), in place from `start` to `end`.
void Synthesize(const Lpc& lpc, double gamma, int start, int end,
                Signal& signal) {
  for (int n = start; n < end; ++n) {
    for (int k = 1; k <= std::min(n, 16); ++k)
      signal[n] -= lpc[k - 1] * std::pow(gamma, k) * signal[n - k];
  }
}

void RepeatPitchModel(int lag_quarters, Signal& excitation) {
  for (int n = kPast; n <= kPast + kSubframeLength; ++n) {
    double sum = 0;
    for (int m = 0; m < n; ++m) {
      const int distance = std::abs(4 * (n - m) - lag_quarters);
      if (distance < 64) sum += kPitchInterpolator[distance] * excitation[m];
    }
    excitation[n] = sum;
  }
}

TEST(Acelp, ThePitchInterpolatorRepeatsItsOwnOutputAtShortLags) {
  for (const int lag_quarters : {64, 67, 137, 258, 319, 1000}) {
    Signal model = Widened(Noise(kPast + 96, 1));
    RepeatPitchModel(lag_quarters, model);
    model.resize(kPast + 65);
    ForEachSimdTarget([&] {
      std::vector<float> excitation = Noise(kPast + 96, 1);
      RepeatPitch(lag_quarters, 65, &excitation[kPast]);
      excitation.resize(kPast + 65);
      EXPECT_TRUE(MatchesModel(excitation, model));
    });
  }
}

TEST(Acelp, ASubframeMatchesItsFormula) {
  AcelpBlock block = {.energy_index = 0, .subframe_count = 1, .subframes = {}};
  block.subframes[0] = {.lag_quarters = 163,
                        .smooth_pitch = true,
                        .pulses = {2, {{{5, 1}, {63, -1}}}},
                        .gain_index = 70};
  const Lsp lsp = ToLsp(kLsfCodebook[3]);

  Signal past = Widened(Noise(kPast + 96, 1));
  RepeatPitchModel(163, past);
  Signal code(66);  // With a zero on each side.
  code[1 + 5] = 1, code[1 + 6] = -0.3, code[1 + 63] = -1;
  code[1 + 46] = 0.85, code[1 + 47] = -0.3 * 0.85;  // The echo, at a lag of 41.
  Signal pitch(64);
  double pitch_energy = 0;
  double code_energy = 0;
  for (int n = 0; n < 64; ++n) {
    pitch[n] = kAcelpGains[70].pitch *
               (0.64 * past[kPast + n] +
                0.18 * (past[kPast + n - 1] + past[kPast + n + 1]));
    pitch_energy += pitch[n] * pitch[n];
    code_energy += code[1 + n] * code[1 + n];
  }
  const double gain =
      kAcelpGains[70].code_correction *
      std::pow(10, (18 - 10 * std::log10((code_energy + 0.01) / 64)) / 20);
  code_energy *= gain * gain;
  const double voicing =
      (pitch_energy - code_energy) / (pitch_energy + code_energy + 0.01);
  const double steadiness = 0.5 * (1 - voicing);
  const double heard_gain = steadiness * gain / 1.19 + (1 - steadiness) * gain;
  Signal model(64);
  for (int n = 0; n < 64; ++n) {
    model[n] = pitch[n] +
               heard_gain *
                   (code[1 + n] - (1 + voicing) / 8 * (code[n] + code[n + 2]));
  }
  Synthesize(dsp::LspToLpc(lsp), 1, 0, 64, model);
  for (int n = 1; n < 64; ++n) model[n] += 0.68 * model[n - 1];

  ForEachSimdTarget([&] {
    std::vector<float> excitation = Noise(kPast + 96, 1);
    std::vector<float> speech(kPast + 64);
    AcelpSynthesizer().Synthesize(block, lsp, lsp, 1, &excitation[kPast],
                                  &speech[kPast]);
    EXPECT_TRUE(MatchesModel(std::span(speech).last(64), model, 1e-5));
    EXPECT_NEAR(excitation[kPast + 5], pitch[5] + gain, 1e-4);
  });
}

double NoiseGain(const Lpc& lpc, double frequency) {
  std::complex<double> sum = 1;
  for (int k = 1; k <= 16; ++k)
    sum += double{lpc[k - 1]} * std::polar(std::pow(0.92, k), -frequency * k);
  return 1 / std::abs(sum);
}

Signal TcxModel(Signal lines, int bands, const Lpc& start, const Lpc& end) {
  const int size = static_cast<int>(lines.size());
  uint32_t seed = 9;
  for (int i = size / 6 + 16; i < size / 6 + 32; ++i) {  // Two silent groups.
    seed = seed * 69069 + 5;
    lines[i] = ((seed & 0x10000) != 0 ? -1 : 1) * (8 - 3) / 16.0;
  }
  Signal energies(size / 32, 0.01);
  for (int i = 0; i < size / 4; ++i) energies[i / 8] += lines[i] * lines[i];
  double factor = 0.1;
  double energy = 0.01;
  for (int i = 0; i < size; ++i) {
    if (i < size / 4) {
      factor = std::max(
          factor, std::sqrt(energies[i / 8] / std::ranges::max(energies)));
      lines[i] *= factor;
    }
    energy += lines[i] * lines[i];
  }
  Signal folded(size);
  for (int i = 0; i < size; ++i) {
    const int band = i * bands / size;
    const double g1 = NoiseGain(start, pi * (band + 0.5) / bands);
    const double g2 = NoiseGain(end, pi * (band + 0.5) / bands);
    lines[i] =
        (2 * g1 * g2 * lines[i] + (g2 - g1) * (i > 0 ? lines[i - 1] : 0)) /
        (g1 + g2);
    for (int n = 0; n < size; ++n) {
      folded[n] += 100 / std::sqrt(energy) * lines[i] *
                   std::cos(pi / size * (n + size + 0.5) * (i + 0.5));
    }
  }
  return folded;
}

TEST(Tcx, MatchesItsFormula) {
  const Lpc start = dsp::LspToLpc(ToLsp(kLsfCodebook[10]));
  const Lpc end = dsp::LspToLpc(ToLsp(kLsfCodebook[200]));
  for (const auto& sizes : {std::pair(1024, 256), std::pair(768, 384)}) {
    const int size = sizes.second;
    std::vector<float> quantised = Noise(size, 4);
    for (int i = 0; i < size; ++i)
      quantised[i] *= static_cast<float>(std::min(i + 1, 40));
    std::fill_n(&quantised[size / 6 + 13], 22, 0.0F);
    const Signal model =
        TcxModel(Widened(quantised), sizes.first / 16, start, end);
    ForEachSimdTarget([&] {
      std::vector<float> lines = quantised;
      std::vector<float> folded(size);
      NoiseGenerator noise(9);
      TcxSynthesizer(sizes.first)
          .Synthesize({.noise_factor = 3, .global_gain = 56}, start, end, noise,
                      lines, folded);
      EXPECT_TRUE(MatchesModel(folded, model, 1e-5));
    });
  }
}

// The spectrum that makes `wanted` as its correction, with a flat LPC filter.
FacSpectrum FacFor(const Signal& wanted) {
  FacSpectrum fac = {.length = wanted.size()};
  const auto size = static_cast<int>(wanted.size());
  for (int k = 0; k < size; ++k) {
    for (int n = 0; n < size; ++n) {
      fac.lines[k] += static_cast<float>(
          2 * wanted[n] / size * std::cos(pi / size * (n + 0.5) * (k + 0.5)));
    }
  }
  return fac;
}

TEST(Fac, CancelsTheAliasingOnEitherSideOfAcelp) {
  for (const int half : {48, 128}) {
    const std::span<const float> slope = dsp::SineSlope(size_t{2} * half);
    const std::vector<float> original = Noise(size_t{2} * kPast, 6);
    std::vector<float> into_acelp = original;
    std::vector<float> out_of_acelp = original;
    Signal into_error(half);
    Signal out_error(half);
    for (int i = 0; i < half; ++i) {
      const float before = original[kPast - 1 - i];
      const float after = original[kPast + i];
      const float rising = slope[half + i];
      const float falling = slope[half - 1 - i];
      into_acelp[kPast - 1 - i] = rising * before + falling * after;
      into_error[half - 1 - i] = before - rising * into_acelp[kPast - 1 - i];
      out_of_acelp[kPast + i] = rising * after - falling * before;
      // Only the de-emphasis rings.
      out_error[i] = falling * falling *
                     (after - std::pow(0.68, i + 1) * original[kPast - 1]);
    }
    JoinMdctToAcelp(FacFor(into_error), {}, slope, &into_acelp[kPast]);
    JoinAcelpToMdct(FacFor(out_error), {}, slope, &out_of_acelp[kPast]);
    EXPECT_TRUE(MatchesModel(into_acelp, Widened(original), 1e-6));
    EXPECT_TRUE(MatchesModel(out_of_acelp, Widened(original), 1e-6));
  }
}

TEST(BassPostFilter, KeepsHarmonicsAndTakesAwayWhatLiesBetween) {
  constexpr int kLag = 100;
  const auto tone = [](double harmonic, int n) {
    return std::sin(2 * pi * harmonic * n / kLag);
  };
  std::vector<float> speech(1536);
  for (int n = 0; n < 1536; ++n)
    speech[n] = static_cast<float>(1000 * tone(1, n) + 10 * tone(0.5, n));
  // The low-pass at the frequency of the intruder.
  double response = kBassLowPass[0];
  for (int k = 1; k < 13; ++k)
    response += 2 * kBassLowPass[k] * std::cos(pi * k / kLag);
  ForEachSimdTarget([&] {
    BassPostFilter filter;
    std::vector<float> out(256);
    filter.Apply(&speech[kPast], 1024, std::vector(4, 0), out);
    EXPECT_TRUE(std::ranges::equal(out, std::span(speech).subspan(kPast, 256)));
    filter.Apply(&speech[kPast + 256], 768, std::vector(4, kLag), out);
    filter.Apply(&speech[kPast + 512], 512, std::vector(4, kLag), out);
    for (int i = 0; i < 256; ++i) {
      const int n = kPast + 512 + i;
      ASSERT_NEAR(out[i],
                  1000 * tone(1, n) + 10 * (1 - response) * tone(0.5, n), 0.5);
    }
  });
}

}  // namespace
}  // namespace loudmill::usac

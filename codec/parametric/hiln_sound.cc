#include "codec/parametric/hiln_sound.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <numbers>

namespace loudmill::parametric {
namespace {

constexpr double kPi = std::numbers::pi;

// Down from full scale in steps of 1.5 dB.
double AmplitudeOf(int index) {
  return 32768 * std::pow(10, -1.5 / 20 * (index + kMiddleOfStep));
}

// 32 steps to a Bark: linear up to 500 Hz, then logarithmic.
double LineFrequencyHz(double index) {
  const double bark = index / 32;
  return bark < 5 ? 100 * bark : 500 * std::exp(0.2 * (bark - 5));
}

std::optional<double> PhaseOf(const HilnFrame::Detail& detail) {
  if (!detail.phase) return std::nullopt;
  return kPi * ((*detail.phase + kMiddleOfStep) / 16 - 1);
}

// Slopes are coded as angles, where 45 degrees is a fifth of a frame.
Envelope EnvelopeOf(const HilnFrame::Envelope& coded) {
  const auto slope = [&](size_t i) {
    return coded.indices[i] == 0
               ? 0
               : 5 * std::tan(kPi / 2 *
                              (coded.indices[i] - 1 + coded.fractions[i]) / 15);
  };
  return {(coded.indices[0] + coded.fractions[0]) / 16, slope(1), slope(2)};
}

// A filter that makes noise of unit power out of the spectrum's.
Noise FilterOf(const HilnFrame::Spectrum& spectrum) {
  Noise filter = {.input_rms = 1, .predictor = {}, .envelope = {}};
  std::vector<double>& taps = filter.predictor;
  for (const double ratio : spectrum.log_area_ratios) {
    const double reflection = std::tanh(ratio / 2);
    const std::vector<double> mirrored(taps.rbegin(), taps.rend());
    for (size_t i = 0; i < taps.size(); ++i)
      taps[i] -= reflection * mirrored[i];
    taps.push_back(reflection);
    filter.input_rms *= std::sqrt(1 - reflection * reflection);
  }
  return filter;
}

// The harmonics sample a filter's response evenly, whatever their frequencies.
// Together they have the tone's amplitude as their RMS.
std::vector<double> HarmonicAmplitudes(const HilnFrame& frame) {
  const std::vector<double> taps = FilterOf(frame.tone).predictor;
  const size_t count = frame.harmonics.size();
  std::vector<double> amplitudes;
  double power = 0;
  for (size_t i = 1; i <= count; ++i) {
    const std::complex<double> delay = std::polar(
        1.0, -kPi * static_cast<double>(i) / static_cast<double>(count + 1));
    std::complex<double> sum = 0;
    for (size_t k = taps.size(); k-- > 0;) sum = (sum + taps[k]) * delay;
    const double gain = 1 / std::max(std::norm(1.0 - sum), 1e-8);
    amplitudes.push_back(std::sqrt(gain));
    power += gain / 2;
  }
  for (double& amplitude : amplitudes)
    amplitude *= AmplitudeOf(frame.tone.amplitude) / std::sqrt(power);
  return amplitudes;
}

void AddHarmonics(const HilnFrame& frame, size_t count, const Sound& previous,
                  Sound& sound) {
  const double step = std::pow(200, 1.0 / 2048);  // From 20 to 4000 Hz.
  const double fundamental_hz =
      20 * std::pow(step, frame.fundamental + kMiddleOfStep);
  const std::vector<double> amplitudes = HarmonicAmplitudes(frame);
  for (size_t i = 0; i < std::min(count, amplitudes.size()); ++i) {
    const auto number = static_cast<double>(i + 1);
    const double offset =
        (frame.harmonics[i].frequency_fraction - kMiddleOfStep) * (step - 1);
    const size_t before = previous.first_harmonic + i;
    sound.partials.push_back(
        {fundamental_hz * number * (1 + number * frame.stretch / 16000) *
             (1 + offset),
         amplitudes[i], PhaseOf(frame.harmonics[i]), frame.tone.has_envelope,
         frame.tone.continues && before < previous.partials.size()
             ? std::optional(before)
             : std::nullopt});
  }
}

// 1 for twins, falling to 0 at 5 % in frequency or 12 dB in amplitude.
double Likeness(const Partial& a, const Partial& b) {
  const auto nearness = [](double x, double y, double limit) {
    return std::max(1 - (std::max(x / y, y / x) - 1) / (limit - 1), 0.0);
  };
  const double in_frequency = nearness(a.frequency_hz, b.frequency_hz, 1.05);
  return in_frequency > 0 ? in_frequency * nearness(a.amplitude, b.amplitude, 4)
                          : 0;
}

// Continues what the stream does not. Mode 0 leaves pairs of individual lines
// alone, and mode 1 does not.
void FindPredecessors(uint32_t mode, const Sound& previous, Sound& sound) {
  std::vector<bool> is_taken(previous.partials.size());
  for (const Partial& partial : sound.partials) {
    if (partial.predecessor) is_taken[*partial.predecessor] = true;
  }
  for (size_t i = 0; i < sound.partials.size(); ++i) {
    Partial& partial = sound.partials[i];
    if (partial.predecessor) continue;
    double best = 0;
    for (size_t k = mode == 0 && i < sound.first_harmonic
                        ? previous.first_harmonic
                        : 0;
         k < is_taken.size(); ++k) {
      const double likeness =
          is_taken[k] ? 0 : Likeness(partial, previous.partials[k]);
      // The margin keeps rounding from deciding a tie.
      if (likeness > best * 1.0001) {
        best = likeness;
        partial.predecessor = k;
      }
    }
    if (partial.predecessor) is_taken[*partial.predecessor] = true;
  }
}

}  // namespace

Sound MakeSound(const HilnCoding& coding, const HilnFrame& frame,
                const Sound& previous) {
  Sound sound;
  if (frame.envelope) sound.envelope = EnvelopeOf(*frame.envelope);
  for (const HilnFrame::Line& line : frame.lines) {
    sound.partials.push_back(
        {LineFrequencyHz(line.frequency + line.detail.frequency_fraction),
         AmplitudeOf(line.amplitude), PhaseOf(line.detail), line.has_envelope,
         line.predecessor});
  }
  sound.first_harmonic = sound.partials.size();
  if (coding.enhancement_mode) {
    // It is meant to match the waveform: each frame stands by its own phases,
    // and what has none is left out.
    AddHarmonics(frame, kEnhancedHarmonics, previous, sound);
    for (Partial& partial : sound.partials) partial.predecessor.reset();
    return sound;
  }
  AddHarmonics(frame, frame.harmonics.size(), previous, sound);
  if (coding.base.continuation_mode < 2)
    FindPredecessors(coding.base.continuation_mode, previous, sound);
  sound.noise = FilterOf(frame.noise);
  sound.noise.input_rms *= AmplitudeOf(frame.noise.amplitude);
  sound.noise.envelope = EnvelopeOf(frame.noise_envelope);
  return sound;
}

}  // namespace loudmill::parametric

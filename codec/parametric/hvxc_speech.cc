#include "codec/parametric/hvxc_speech.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "audio/status.h"
#include "codec/dsp/line_spectrum.h"
#include "codec/parametric/hvxc_tables.h"

namespace loudmill::parametric {
namespace {

constexpr size_t kHalf = kHvxcFrameLength / 2;

// A background moves from one filter to the next over so many frames.
constexpr int kBackgroundFrames2000 = 8;
constexpr int kBackgroundFrames4000 = 12;

HvxcLsp Between(const HvxcLsp& from, const HvxcLsp& to, int step, int steps) {
  return dsp::InterpolateLsp(
      from, to,
      (static_cast<float>(std::min(step, steps)) + 0.5F) /
          static_cast<float>(steps));
}

void SpreadCoarse(HvxcLsp& lsp) {
  constexpr float kGap = 1.0F / 64;
  std::ranges::sort(lsp);
  float floor = 0;
  for (float& value : lsp) floor = value = std::max(value, floor + kGap);
  float ceiling = 1;
  for (size_t i = kHvxcOrder; i-- > 0;)
    ceiling = lsp[i] = std::min(lsp[i], ceiling - kGap);
}

// Neighbours part upwards at the bottom, downwards at the top, and both ways
// between.
void SpreadRefined(HvxcLsp& lsp) {
  constexpr float kGap = 0.02F;
  for (size_t i = 0; i + 1 < kHvxcOrder; ++i) {
    const float upward_share = i < 2 ? 1 : i < 6 ? 0.5F : 0;
    if (upward_share != 0.5F && lsp[i + 1] < lsp[i])
      std::swap(lsp[i], lsp[i + 1]);
    const float lack = std::max(kGap - (lsp[i + 1] - lsp[i]), 0.0F);
    lsp[i + 1] += lack * upward_share;
    lsp[i] -= lack * (1 - upward_share);
  }
}

// The envelope on a grid eight times as fine, by a sinc under a Hann window.
float Oversampled(std::span<const float, 44> envelope, int position) {
  static const std::array<float, 33> kKernel = [] {
    std::array<float, 33> kernel = {1};
    for (int i = 1; i < 32; ++i) {
      const double x = i * std::numbers::pi / 8;
      kernel[i] =
          static_cast<float>(std::sin(x) / x * (1 + std::cos(x / 4)) / 2);
    }
    return kernel;
  }();
  float sum = 0;
  for (int point = std::max(position / 8 - 3, 1); point <= position / 8 + 4;
       ++point) {
    sum += kKernel[std::abs(8 * point - position)] *
           envelope[std::min(point, 44) - 1];
  }
  return sum;
}

int HarmonicCount(int pitch_lag) { return pitch_lag * 19 / 40; }

// Gaussian noise with its middle cut out, at a norm of `gain`.
void MakeNoise(float gain, Random& random, std::span<float> out) {
  float energy = 0;
  for (float& sample : out) {
    const float value = random.Gaussian();
    sample = value - std::clamp(value, -0.3F, 0.3F);
    energy += sample * sample;
  }
  for (float& sample : out) sample *= gain / std::sqrt(std::max(energy, 1e-9F));
}

}  // namespace

HvxcLsp FlatLsp() {
  HvxcLsp lsp;
  for (size_t i = 0; i < kHvxcOrder; ++i)
    lsp[i] = static_cast<float>(i + 1) / (kHvxcOrder + 1);
  return lsp;
}

Harmonics SampleEnvelope(std::span<const float, 44> envelope, int pitch_lag) {
  Harmonics harmonics = {};
  const double spacing = 8 * 44 / (0.95 * pitch_lag / 2);
  for (int i = 1; i <= HarmonicCount(pitch_lag); ++i) {
    const int below = static_cast<int>(i * spacing);
    harmonics[i] = std::lerp(Oversampled(envelope, below),
                             Oversampled(envelope, below + 1),
                             static_cast<float>(i * spacing - below));
  }
  return harmonics;
}

HvxcLsp SpeechDequantizer::CoarseLsp(const HvxcFrame& frame,
                                     bool follows_gap) const {
  HvxcLsp lsp = {};
  kLsps.Add(frame.lsp, 1, lsp);
  if (!frame.predicts_lsp || !follows_gap) {
    if (frame.predicts_lsp) lsp = dsp::InterpolateLsp(lsp, lsp_, 0.7F);
    const Codebook& steps = frame.predicts_lsp ? kPredictedLspSteps : kLspSteps;
    // The top bit of each index is a sign.
    const auto [low, high] = frame.lsp_steps;
    steps.Add(low % 64, low < 64 ? 1 : -1, lsp);
    steps.Add(64 + high % 16, high < 16 ? 1 : -1, std::span(lsp).subspan(5));
  }
  SpreadCoarse(lsp);
  return lsp;
}

HvxcLsp SpeechDequantizer::FollowLsp(const HvxcCoding& coding,
                                     const HvxcFrame& frame, bool follows_gap,
                                     Random& random) {
  const int age = background_age_;
  if (!frame.is_background || frame.is_update) {
    older_lsp_ = std::exchange(lsp_, CoarseLsp(frame, follows_gap));
    background_age_ = 0;
  }
  if (frame.is_background) {
    const int step = background_age_;
    background_age_ = std::min(step + 1, kBackgroundFrames4000);
    if (!coding.describes_noise())
      return Between(older_lsp_, lsp_, step, kBackgroundFrames2000);
    // Steady progress would sound artificial.
    const int wavering = step + static_cast<int>(random.Next() % 7) - 3;
    return Between(
        older_lsp_, lsp_,
        wavering >= 0 && wavering < kBackgroundFrames4000 ? wavering : step,
        kBackgroundFrames4000);
  }
  // At 2 kbit/s an unvoiced frame that comes on time and is hardly louder
  // stands for an update. The pauses after it move to its filter.
  if (!coding.describes_noise() && age == kBackgroundFrames2000 &&
      frame.voicing == 0 && frame.halves[0].gain <= halves_[1].gain + 2) {
    return older_lsp_;
  }
  HvxcLsp lsp = lsp_;
  if (frame.lsp_refinement) {
    kLspRefinements.Add(*frame.lsp_refinement, 1, lsp);
    SpreadRefined(lsp);
  }
  return lsp;
}

Harmonics SpeechDequantizer::HarmonicsOf(const HvxcFrame& frame) {
  std::array<float, 44> envelope = {};
  const float gain = kEnvelopeGains.At(frame.envelope_gain);
  kEnvelopeShapes0.Add(frame.envelope_shapes[0], gain, envelope);
  kEnvelopeShapes1.Add(frame.envelope_shapes[1], gain, envelope);
  float energy = 0;
  for (float& value : envelope) {
    value = std::max(value, 0.0F);
    energy += value * value;
  }
  // What is about one step of 16 bits is muted.
  const float rms = std::sqrt(energy / 44);
  const float mean_rms = (std::exchange(envelope_rms_, rms) + rms) / 2;
  if (rms < 1 || mean_rms < 1.4F) return {};

  Harmonics harmonics = SampleEnvelope(envelope, frame.pitch_lag);
  const std::array books = {&kRefinements0, &kRefinements1, &kRefinements2,
                            &kRefinements3};
  std::span<float> rest = std::span(harmonics).subspan(1);
  for (size_t i = 0; i < frame.fine_count; ++i) {
    books[i]->Add(frame.refinements[i], 1, rest);
    rest = rest.subspan(books[i]->dimension);
  }
  std::fill(harmonics.begin() + HarmonicCount(frame.pitch_lag) + 1,
            harmonics.end(), 0.0F);
  return harmonics;
}

Speech SpeechDequantizer::Dequantize(const HvxcCoding& coding,
                                     const HvxcFrame& frame, bool follows_gap,
                                     Random& random) {
  const bool makes_noise = coding.base.is_variable && !coding.describes_noise();
  std::array<int, 2> shapes = {frame.halves[0].shape, frame.halves[1].shape};
  if (frame.is_background && !makes_noise) {
    for (int& shape : shapes) shape = static_cast<int>(random.Next() % 64);
  }
  Speech speech = {.lsp = FollowLsp(coding, frame, follows_gap, random),
                   .voicing = frame.voicing};
  // The reference decoder makes the previous frame's noise a second time.
  if (std::exchange(was_unvoiced_, frame.voicing == 0) && makes_noise) {
    for (size_t i = 0; i < kHvxcFrameLength; ++i) random.Gaussian();
  }
  if (frame.voicing != 0) {
    speech.pitch_lag = frame.pitch_lag;
    speech.harmonics = HarmonicsOf(frame);
    return speech;
  }

  envelope_rms_ = 0;
  if (!frame.is_background || frame.is_update) halves_ = frame.halves;
  const std::span<float> out = speech.excitation;
  for (size_t i = 0; i < 2; ++i) {
    const float gain = kNoiseGains.At(halves_[i].gain);
    if (makes_noise) {
      MakeNoise(gain, random, out.subspan(i * kHalf, kHalf));
    } else {
      kNoiseShapes.Add(shapes[i], gain, out.subspan(i * kHalf));
    }
  }
  for (size_t i = 0; i < frame.fine_count; ++i) {
    kFineNoiseShapes.Add(frame.quarters[i].shape,
                         kFineNoiseGains.At(frame.quarters[i].gain),
                         out.subspan(i * kHalf / 2));
  }
  return speech;
}

}  // namespace loudmill::parametric

#include "codec/parametric/hvxc_synthesizer.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "codec/dsp/line_spectrum.h"

namespace loudmill::parametric {
namespace {

constexpr VocalTract::Postfilter kVoiced2000 = {0.4F, 0.9F, -0.1F, 0.3F, 40};
constexpr VocalTract::Postfilter kVoiced4000 = {0.5F, 0.8F, 0, 0.15F, 40};
constexpr VocalTract::Postfilter kUnvoiced = {0.5F, 0.8F, -0.1F, 0, 20};

using Coefficients = std::array<float, kHvxcOrder>;

Coefficients ToCoefficients(HvxcLsp lsp) {
  for (float& value : lsp) value = std::cos(std::numbers::pi_v<float> * value);
  return dsp::LspToLpc(lsp);
}

// A(z / factor)
Coefficients Damped(Coefficients coefficients, float factor) {
  float power = 1;
  for (float& value : coefficients) value *= power *= factor;
  return coefficients;
}

// Over the samples before `now`.
float Predict(const Coefficients& coefficients, const float* now) {
  float sum = 0;
  for (size_t i = kHvxcOrder; i > 0; --i)
    sum += coefficients[i - 1] * *(now - i);
  return sum;
}

// Keeps a tail that has died away out of the slow denormal numbers.
template <typename T>
T Flushed(T value) {
  return std::abs(value) < T{1e-12F} ? 0 : value;
}

}  // namespace

void VocalTract::Emphasize(const Formants& formants, size_t start, size_t end,
                           Signal& out) const {
  for (size_t i = start; i < end; ++i) {
    out[i] = Flushed(tilted_[i] + Predict(formants.zeros, &tilted_[i]) -
                     Predict(formants.poles, &out[i]));
  }
}

HvxcSamples VocalTract::Filter(const HvxcSamples& excitation,
                               std::span<const HvxcLsp> lsps,
                               const Postfilter& postfilter) {
  for (Signal* signal : {&speech_, &tilted_, &emphasized_})
    std::copy(signal->end() - kHvxcOrder, signal->end(), signal->begin());

  const size_t length = kHvxcFrameLength / lsps.size();
  const size_t fade_end = kHvxcOrder + postfilter.fade_length;
  Signal fading = {};
  size_t start = kHvxcOrder;
  for (const HvxcLsp& lsp : lsps) {
    const Coefficients lpc = ToCoefficients(lsp);
    const float tilt = std::clamp(
        postfilter.tilt + postfilter.tilt_by_slope * lpc[0], -0.5F, 0.0F);
    const size_t end = start + length;
    for (size_t i = start; i < end; ++i) {
      speech_[i] =
          Flushed(excitation[i - kHvxcOrder] - Predict(lpc, &speech_[i]));
      tilted_[i] = speech_[i] + tilt * speech_[i - 1];
    }
    if (start < fade_end) {
      Signal stale = emphasized_;
      Emphasize(formants_, start, end, stale);
      std::copy_n(&stale[start], length, &fading[start]);
    }
    formants_ = {Damped(lpc, postfilter.zeros), Damped(lpc, postfilter.poles)};
    Emphasize(formants_, start, end, emphasized_);
    start = end;
  }

  const auto energy = [](const Signal& signal) {
    return std::inner_product(signal.begin() + kHvxcOrder, signal.end(),
                              signal.begin() + kHvxcOrder, 0.0F);
  };
  // Below 4 steps of 16 bits, RMS, the frame is muted.
  const float emphasized_energy = energy(emphasized_);
  const float old_gain =
      std::exchange(gain_, emphasized_energy >= 16 * kHvxcFrameLength
                               ? std::sqrt(energy(speech_) / emphasized_energy)
                               : 0);
  HvxcSamples out;
  for (size_t i = 0; i < kHvxcFrameLength; ++i) {
    const float share = std::min(
        static_cast<float>(i) / static_cast<float>(postfilter.fade_length),
        1.0F);
    out[i] = gain_ * emphasized_[kHvxcOrder + i] * share +
             old_gain * fading[kHvxcOrder + i] * (1 - share);
  }
  return out;
}

void HvxcSynthesizer::Section::Filter(HvxcSamples& samples) {
  for (float& sample : samples) {
    const double out = sample + state[0];
    state = {b1 * sample - a1 * out + state[1], b2 * sample - a2 * out};
    sample = static_cast<float>(gain * out);
  }
  state = {Flushed(state[0]), Flushed(state[1])};
}

HvxcSamples HvxcSynthesizer::Speak(const Speech& from, const Speech& to,
                                   bool is_lowest_rate, Random& random) {
  std::array<HvxcLsp, 8> lsps;
  for (size_t i = 0; i < lsps.size(); ++i) {
    lsps[i] = from.voicing == 0 && to.voicing == 0
                  ? FlatLsp()
                  : dsp::InterpolateLsp(from.lsp, to.lsp,
                                        (static_cast<float>(i) + 0.5F) / 8);
  }
  HvxcSamples out =
      voiced_.Filter(voiced_excitation_.Next(from, to, is_lowest_rate, random),
                     lsps, is_lowest_rate ? kVoiced2000 : kVoiced4000);
  HvxcSamples noise = unvoiced_.Filter(UnvoicedExcitation(from, to),
                                       std::array{from.lsp, to.lsp}, kUnvoiced);
  unvoiced_high_pass_.Filter(noise);
  for (size_t i = 0; i < kHvxcFrameLength; ++i) out[i] += noise[i];
  for (Section& section : band_pass_) section.Filter(out);
  return out;
}

HvxcSamples HvxcSynthesizer::Next(const HvxcCoding& coding,
                                  const std::optional<HvxcFrame>& frame,
                                  Random& random) {
  const Speech speech = dequantizer_.Dequantize(
      coding, frame.value_or(HvxcFrame()), follows_gap_, random);
  HvxcSamples out = {};
  const bool is_first = !speech_;
  if (!is_first)
    out = Speak(*speech_, speech,
                frame && coding.rate() == HvxcCoding::Rate::k2000, random);
  speech_ = speech;
  // The first frame is only a place to start from.
  if (is_first) speech_->excitation = {};
  const float from_gain = std::exchange(follows_gap_, !frame) ? 0 : 1;
  for (size_t i = 0; i < kHvxcFrameLength; ++i) {
    out[i] *= std::lerp(from_gain, frame ? 1.0F : 0.0F,
                        static_cast<float>(i) / kHvxcFrameLength);
  }
  return out;
}

}  // namespace loudmill::parametric

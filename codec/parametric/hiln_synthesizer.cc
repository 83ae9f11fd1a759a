#include "codec/parametric/hiln_synthesizer.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

namespace loudmill::parametric {
namespace {

constexpr double kPi = std::numbers::pi;
// 45 degrees. A steeper edge is kept from being smeared by a short fade.
constexpr double kSteep = 4.99;

// From 0 to 1 over the middle `share` of `length` samples.
std::vector<double> Ramp(size_t length, double share) {
  const auto total = static_cast<double>(length);
  const auto margin = static_cast<size_t>(std::lround(total / 2 * (1 - share)));
  std::vector<double> ramp(length, 1.0);
  for (size_t i = 0; i < length - margin; ++i) {
    ramp[i] = i < margin ? 0
                         : (static_cast<double>(i) + 0.5 - total / 2) /
                                   (total * share) +
                               0.5;
  }
  return ramp;
}

// Over a frame's length from `start`, where the frame itself runs from 0 to 1.
std::vector<double> Trace(const Envelope& envelope, double start,
                          size_t length) {
  std::vector<double> curve(length);
  for (size_t i = 0; i < length; ++i) {
    const double time =
        start + (static_cast<double>(i) + 0.5) / static_cast<double>(length) -
        envelope.peak_time;
    curve[i] = std::max(
        1 - time * (time < 0 ? -envelope.attack : envelope.decay), 0.0);
  }
  return curve;
}

bool StartsAbruptly(const Envelope& envelope) {
  return envelope.attack >= kSteep ||
         (envelope.peak_time <= 0.5 && envelope.decay >= kSteep);
}

bool EndsAbruptly(const Envelope& envelope) {
  return envelope.decay >= kSteep ||
         (envelope.peak_time >= 0.5 && envelope.attack >= kSteep);
}

}  // namespace

// One end of a partial's way through the samples.
struct HilnSynthesizer::Side {
  const Partial* partial;  // Null where it starts or ends.
  const Curve& envelope;
  bool is_abrupt;

  bool has_envelope() const {
    return partial != nullptr && partial->has_envelope;
  }
  double Amplitude(size_t i) const {
    if (partial == nullptr) return 0;
    return partial->has_envelope ? partial->amplitude * envelope[i]
                                 : partial->amplitude;
  }
};

HilnSynthesizer::HilnSynthesizer(uint32_t sample_rate_hz, size_t frame_length)
    : radians_per_hz_(2 * kPi / sample_rate_hz),
      length_(frame_length),
      noise_fade_(Ramp(frame_length, 0.25)),
      noise_tail_(frame_length) {
  fades_.fill({Ramp(length_, 1), Ramp(length_, 0.125)});
  for (Curve& fade : fades_[0]) {
    for (double& value : fade) value = (1 - std::cos(kPi * value)) / 2;
  }
  for (double& value : noise_fade_) value = std::sin(kPi / 2 * value);
}

// `phase` is that at the start. The frequency moves in a straight line, and the
// partial is silent while that is above half the sample rate.
void HilnSynthesizer::AddPartial(const Side& from, const Side& to, double phase,
                                 std::span<float> out) const {
  const double first =
      radians_per_hz_ *
      (from.partial != nullptr ? from : to).partial->frequency_hz;
  const double last = radians_per_hz_ *
                      (to.partial != nullptr ? to : from).partial->frequency_hz;
  if (std::min(first, last) >= kPi) return;
  const bool goes_on = from.partial != nullptr && to.partial != nullptr;
  const bool is_abrupt = (from.has_envelope() && from.is_abrupt) ||
                         (to.has_envelope() && to.is_abrupt);
  const Curve& fade = fades_[goes_on ? 1 : 0][is_abrupt ? 1 : 0];

  const double sweep = (last - first) / static_cast<double>(length_);
  std::complex<double> wave = std::polar(1.0, phase + first / 2 + sweep / 8);
  std::complex<double> turn = std::polar(1.0, first + sweep);
  const std::complex<double> bend = std::polar(1.0, sweep);
  const auto times = [](std::complex<double> a, std::complex<double> b) {
    return std::complex(a.real() * b.real() - a.imag() * b.imag(),
                        a.real() * b.imag() + a.imag() * b.real());
  };
  for (size_t i = 0; i < length_; ++i) {
    const double amplitude =
        from.Amplitude(i) * (1 - fade[i]) + to.Amplitude(i) * fade[i];
    if (first + sweep * static_cast<double>(i + 2) < kPi)
      out[i] += static_cast<float>(amplitude * wave.real());
    wave = times(wave, turn);
    turn = times(turn, bend);
  }
}

// Each frame's filter starts from rest, and runs for two frames' length.
void HilnSynthesizer::AddNoise(const Noise& noise, Random& random,
                               std::span<float> out) {
  for (size_t i = 0; i < length_; ++i)
    out[i] += static_cast<float>(std::exchange(noise_tail_[i], 0) *
                                 noise_fade_[length_ - 1 - i]);
  const size_t order = noise.predictor.size();
  if (order == 0) return;
  const size_t settling = 25 + order;
  Curve samples(order + settling + 2 * length_);
  for (size_t i = order; i < samples.size(); ++i) {
    samples[i] = std::numbers::sqrt3 * noise.input_rms * random.Signed();
    for (size_t k = 0; k < order; ++k)
      samples[i] += noise.predictor[k] * samples[i - 1 - k];
  }
  const std::span<const double> settled = std::span(samples).last(2 * length_);
  const Curve rise = Trace(noise.envelope, -0.5, length_);
  noise_tail_ = Trace(noise.envelope, 0.5, length_);
  for (size_t i = 0; i < length_; ++i) {
    out[i] += static_cast<float>(settled[i] * rise[i] * noise_fade_[i]);
    noise_tail_[i] *= settled[length_ + i];
  }
}

void HilnSynthesizer::Add(Sound sound, Random& random, std::span<float> out) {
  const Curve fall = Trace(previous_.envelope, 0.5, length_);
  const Curve rise = Trace(sound.envelope, -0.5, length_);
  const auto from = [&](const Partial* partial) {
    return Side{partial, fall, EndsAbruptly(previous_.envelope)};
  };
  const auto to = [&](const Partial* partial) {
    return Side{partial, rise, StartsAbruptly(sound.envelope)};
  };
  const double radians_per_frame_hz =
      radians_per_hz_ * static_cast<double>(length_);

  std::vector<bool> goes_on(previous_.partials.size());
  for (Partial& partial : sound.partials) {
    if (partial.predecessor) {
      goes_on[*partial.predecessor] = true;
      const Partial& before = previous_.partials[*partial.predecessor];
      const double phase = before.phase.value_or(0);
      partial.phase = std::fmod(
          phase + radians_per_frame_hz *
                      (before.frequency_hz + partial.frequency_hz) / 2,
          2 * kPi);
      AddPartial(from(&before), to(&partial), phase, out);
    } else {
      if (!partial.phase) partial.phase = 2 * kPi * random.Uniform();
      AddPartial(from(nullptr), to(&partial),
                 *partial.phase - radians_per_frame_hz * partial.frequency_hz,
                 out);
    }
  }
  for (size_t i = 0; i < goes_on.size(); ++i) {
    const Partial& partial = previous_.partials[i];
    if (!goes_on[i])
      AddPartial(from(&partial), to(nullptr), partial.phase.value_or(0), out);
  }
  AddNoise(sound.noise, random, out);
  previous_ = std::move(sound);
}

}  // namespace loudmill::parametric

#include "codec/usac/lpd/acelp.h"

#include <algorithm>
#include <cmath>

#include "codec/dsp/all_pole_filter.h"
#include "codec/usac/lpd/tables.h"
#include "codec/usac/lpd/vector_math.h"

namespace loudmill::usac {
namespace {

constexpr int kFirstWholeStep = 160;  // Lags from here up are whole samples.

// The nine bits of an absolute lag.
int LagQuarters(const PitchRange& pitch, int index) {
  const int quarter_steps = 4 * (pitch.first_half_step - pitch.min);
  const int half_steps = 2 * (kFirstWholeStep - pitch.first_half_step);
  if (index < quarter_steps) return 4 * pitch.min + index;
  index -= quarter_steps;
  if (index < half_steps) return 4 * pitch.first_half_step + 2 * index;
  return 4 * (kFirstWholeStep + index - half_steps);
}

// The pulses, tilted towards high frequencies and echoed at the pitch lag, with
// zeros on both sides.
class Innovation {
 public:
  Innovation(const Pulses& pulses, int lag) {
    constexpr float kTilt = 0.3F;
    constexpr float kEcho = 0.85F;
    for (const Pulse& pulse : std::span(pulses.items).first(pulses.count)) {
      float height = pulse.sign;
      for (int at = pulse.position; at < kSubframeLength; at += lag) {
        storage_[kVectorPadding + at] += height;
        storage_[kVectorPadding + at + 1] -= kTilt * height;
        height *= kEcho;
      }
    }
    storage_[kVectorPadding + kSubframeLength] = 0;
  }

  const float* samples() const { return &storage_[kVectorPadding]; }

 private:
  alignas(
      64) std::array<float, kSubframeLength + 2 * kVectorPadding> storage_ = {};
};

}  // namespace

PitchRange::PitchRange(uint32_t core_rate_hz)
    : min(static_cast<int>((uint64_t{core_rate_hz} * 34 + 6400) / 12800)),
      first_half_step(128 - (min - 34)),
      max(231 + 6 * (min - 34)) {}

void ParseAcelp(BitReader& bits, int core_mode, const PitchRange& pitch,
                size_t subframe_count, AcelpBlock& block) {
  block.energy_index = static_cast<int>(bits.Read(2));
  block.subframe_count = subframe_count;
  int lowest_relative_lag = 0;
  for (size_t i = 0; i < subframe_count; ++i) {
    AcelpSubframe& subframe = block.subframes[i];
    if (i == 0 || (i == 2 && subframe_count == 4)) {
      subframe.lag_quarters =
          LagQuarters(pitch, static_cast<int>(bits.Read(9)));
      lowest_relative_lag = std::min(
          std::max(subframe.lag_quarters / 4 - 8, pitch.min), pitch.max - 15);
    } else {
      subframe.lag_quarters =
          4 * lowest_relative_lag + static_cast<int>(bits.Read(6));
    }
    subframe.smooth_pitch = !bits.ReadFlag();
    subframe.pulses = ReadPulses(bits, core_mode);
    subframe.gain_index = static_cast<int>(bits.Read(7));
  }
}

void RepeatPitch(int lag_quarters, int count, float* excitation) {
  // For each fraction, the weights from kPitchReach samples before the whole
  // lag.
  static const auto filters = [] {
    std::array<std::array<float, size_t{2} * kPitchReach>, 4> taps = {};
    for (int fraction = 0; fraction < 4; ++fraction) {
      for (int k = 0; k < 2 * kPitchReach; ++k) {
        taps[fraction][k] =
            kPitchInterpolator[std::abs(4 * (k - kPitchReach) + fraction)];
      }
    }
    return taps;
  }();
  const int lag = lag_quarters / 4;
  const int stretch = lag - kPitchReach + 1;  // What needs no newer samples.
  for (int done = 0; done < count; done += stretch) {
    Fir(filters[lag_quarters % 4], excitation + done - lag - kPitchReach,
        std::min(stretch, count - done), excitation + done);
  }
}

void AcelpSynthesizer::Synthesize(const AcelpBlock& block, const Lsp& start,
                                  const Lsp& end, float stability,
                                  float* excitation, float* speech) {
  // 18, 30, 42 and 54 dB.
  static constexpr std::array<float, 4> kMeanAmplitudes = {
      7.9432823F, 31.622777F, 125.89254F, 501.18723F};
  const float step = 1 / static_cast<float>(block.subframe_count);
  float progress = step / 2;
  for (size_t i = 0; i < block.subframe_count; ++i) {
    const SpeechFilter filter =
        WithPreEmphasis(ToLpc(Interpolate(start, end, progress)));
    progress += step;
    alignas(64) std::array<float, kSubframeLength> enhanced;
    Excite(block.subframes[i], kMeanAmplitudes[block.energy_index], stability,
           excitation, enhanced);
    dsp::AllPoleFilter(filter, enhanced.data(), kSubframeLength, speech);
    excitation += kSubframeLength;
    speech += kSubframeLength;
  }
}

// `excitation` is what later subframes repeat. Only `enhanced` is heard.
void AcelpSynthesizer::Excite(const AcelpSubframe& subframe,
                              float mean_amplitude, float stability,
                              float* excitation, Subframe enhanced) {
  const Innovation innovation(subframe.pulses, subframe.whole_lag());
  const float* const code = innovation.samples();
  alignas(64) std::array<float, kSubframeLength> pitch;
  if (subframe.smooth_pitch) {
    RepeatPitch(subframe.lag_quarters, kSubframeLength + 1, excitation);
    Fir(std::array{0.18F, 0.64F, 0.18F}, excitation - 1, kSubframeLength,
        pitch.data());
  } else {
    RepeatPitch(subframe.lag_quarters, kSubframeLength, excitation);
    std::copy_n(excitation, kSubframeLength, pitch.begin());
  }

  const Products energies = Correlate(pitch.data(), code, kSubframeLength);
  const AcelpGains& gains = kAcelpGains[subframe.gain_index];
  const float code_gain = gains.code_correction * mean_amplitude /
                          std::sqrt((energies.bb + 0.01F) / kSubframeLength);
  Mix(gains.pitch, pitch.data(), code_gain, code, kSubframeLength, excitation);

  // From -1 for noise to 1 for pure pitch.
  const float pitch_energy = energies.aa * gains.pitch * gains.pitch;
  const float code_energy = energies.bb * code_gain * code_gain;
  const float voicing =
      (pitch_energy - code_energy) / (pitch_energy + code_energy + 0.01F);

  // Steady noise gets a steadier gain, and voiced sound less noise in the bass.
  constexpr float kMaxGainStep = 1.19F;
  steady_code_gain_ =
      std::min(std::max(steady_code_gain_, code_gain / kMaxGainStep),
               code_gain * kMaxGainStep);
  const float steadiness = stability * 0.5F * (1 - voicing);
  const float gain = code_gain + steadiness * (steady_code_gain_ - code_gain);
  const float side = -0.125F * (1 + voicing);
  Fir(std::array{side, 1.0F, side}, code - 1, kSubframeLength, enhanced.data());
  Mix(gains.pitch, pitch.data(), gain, enhanced.data(), kSubframeLength,
      enhanced.data());
}

}  // namespace loudmill::usac

#include "codec/usac/lpd/acelp.h"

#include <algorithm>
#include <cmath>

#include "codec/dsp/all_pole_filter.h"
#include "codec/dsp/line_spectrum.h"
#include "codec/usac/lpd/tables.h"
#include "codec/usac/lpd/vector_math.h"

namespace loudmill::usac {
namespace {

// A stretch of one track, 2^bits slots long. An index for several pulses splits
// it in halves, of which one must hold two of any three.
class Section {
 public:
  Section(Pulses& pulses, uint32_t track)
      : pulses_(&pulses), first_position_(track) {}

  // From bits + 1 bits.
  void PlaceOne(uint32_t index) const { Place(index, index >> bits_); }

  // From 2 * bits + 1 bits. The order of the two carries the second sign.
  void PlaceTwo(uint32_t index) const {
    const uint32_t first = Slot(index >> bits_);
    const uint32_t sign = index >> 2 * bits_;
    Place(first, sign);
    Place(index, Slot(index) < first ? ~sign : sign);
  }

  // From 3 * bits + 1 bits.
  void PlaceThree(uint32_t index) const {
    PlaceTwoInOneHalf(index);
    PlaceOne(index >> 2 * bits_);
  }

  // From 4 * bits bits, of which the top two count those in the lower half.
  void PlaceFour(uint32_t index) const {
    const int half_bits = bits_ - 1;
    switch (index >> (4 * bits_ - 2) & 3) {
      case 1:
        Half(0).PlaceOne(index >> (3 * half_bits + 1));
        Half(1).PlaceThree(index);
        break;
      case 2:
        Half(0).PlaceTwo(index >> (2 * half_bits + 1));
        Half(1).PlaceTwo(index);
        break;
      case 3:
        Half(0).PlaceThree(index >> (half_bits + 1));
        Half(1).PlaceOne(index);
        break;
      default:
        const Section all = Half(index >> (4 * half_bits + 1));
        all.PlaceTwoInOneHalf(index);
        all.PlaceTwo(index >> 2 * half_bits);
    }
  }

 private:
  uint32_t Slot(uint32_t index) const { return index & ((1U << bits_) - 1); }

  // The lowest bit of `which` chooses.
  Section Half(uint32_t which) const {
    Section half = *this;
    --half.bits_;
    half.first_position_ += (which & 1) * (4U << half.bits_);
    return half;
  }

  // From 2 * bits bits.
  void PlaceTwoInOneHalf(uint32_t index) const {
    Half(index >> (2 * bits_ - 1)).PlaceTwo(index);
  }

  void Place(uint32_t slot, uint32_t sign) const {
    pulses_->items[pulses_->count++] = {
        static_cast<uint8_t>(first_position_ + 4 * Slot(slot)),
        static_cast<int8_t>((sign & 1) != 0 ? -1 : 1)};
  }

  Pulses* pulses_;
  uint32_t first_position_;
  int bits_ = 4;
};

enum CoreMode { k64Bits = 5, k12Bits = 6, k16Bits = 7 };

// For the modes of 20, 28, 36, 44 and 52 bits.
constexpr std::array<std::array<int, 4>, 5> kPulsesOnTracks = {
    {{1, 1, 1, 1}, {2, 2, 1, 1}, {2, 2, 2, 2}, {3, 3, 2, 2}, {3, 3, 3, 3}}};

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

Pulses ReadPulses(BitReader& bits, int core_mode) {
  Pulses pulses;
  if (core_mode == k12Bits) {
    for (uint32_t track = 0; track < 2; ++track) {
      const Section section(pulses, track + 2 * bits.Read(1));
      section.PlaceOne(bits.Read(5));
    }
  } else if (core_mode == k16Bits) {
    const uint32_t empty_track = bits.ReadFlag() ? 3 : 1;
    for (uint32_t track = 0; track < 4; ++track) {
      if (track != empty_track) Section(pulses, track).PlaceOne(bits.Read(5));
    }
  } else if (core_mode == k64Bits) {
    const uint32_t top_bits = bits.Read(8);
    for (uint32_t track = 0; track < 4; ++track) {
      Section(pulses, track)
          .PlaceFour(top_bits >> (6 - 2 * track) << 14 | bits.Read(14));
    }
  } else {
    for (uint32_t track = 0; track < 4; ++track) {
      const Section section(pulses, track);
      const int count = kPulsesOnTracks[core_mode][track];
      const uint32_t index = bits.Read(4 * count + 1);
      if (count == 1) section.PlaceOne(index);
      if (count == 2) section.PlaceTwo(index);
      if (count == 3) section.PlaceThree(index);
    }
  }
  return pulses;
}

// At 12.8 kHz these are the lags of AMR-WB (ITU-T G.722.2): 34 to 231, in half
// samples from 128. At other rates the shortest lag keeps its duration, and the
// rest move so that the three step sizes still fill nine bits.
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
      // The six bits of a relative lag span 16 samples around this one, moved
      // inwards at the ends of the range.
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
    const SpeechFilter filter = WithPreEmphasis(
        dsp::LspToLpc(dsp::InterpolateLsp(start, end, progress)));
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
    // ltp_filtering_flag is 0: high harmonics repeat less well, so the pitch is
    // low-passed, which takes one sample more.
    RepeatPitch(subframe.lag_quarters, kSubframeLength + 1, excitation);
    Fir(std::array{0.18F, 0.64F, 0.18F}, excitation - 1, kSubframeLength,
        pitch.data());
  } else {
    RepeatPitch(subframe.lag_quarters, kSubframeLength, excitation);
    std::copy_n(excitation, kSubframeLength, pitch.begin());
  }

  const Products energies = Correlate(pitch.data(), code, kSubframeLength);
  const AcelpGains& gains = kAcelpGains[subframe.gain_index];
  // The gain is coded relative to what would give the pulses mean_energy. The
  // standard adds 0.01 to energies, here and below, so that none is zero.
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

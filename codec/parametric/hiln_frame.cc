#include "codec/parametric/hiln_frame.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>

#include "absl/status/status.h"
#include "audio/status.h"
#include "codec/parametric/hiln_codes.h"

namespace loudmill::parametric {
namespace {

using Line = HilnFrame::Line;
using Spectrum = HilnFrame::Spectrum;

// By the index of the sample rate: the steps up to half of it.
constexpr std::array<int, 16> kFrequencyCounts = {
    890, 876, 825, 779, 765, 714, 668, 654, 603, 557, 544, 492, 479, 0, 0, 0};
constexpr std::array<uint8_t, 32> kHarmonicCounts = {
    3,  4,  5,  6,  7,  8,  9,  10, 12,  14,  16,  19,  22,  25,  29,  33,
    38, 43, 49, 56, 64, 73, 83, 94, 107, 121, 137, 155, 175, 197, 222, 250};
constexpr std::array<uint8_t, 16> kToneOrders = {
    2, 3, 4, 5, 6, 7, 8, 9, 11, 13, 15, 17, 19, 21, 23, 25};
constexpr std::array<uint8_t, 16> kNoiseOrders = {
    1, 2, 3, 4, 5, 6, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25};
constexpr int kPhaseBits = 5;
constexpr int kLargestIndex = 2047;  // As an amplitude, it is silence.
// So many log area ratios are in a more sensitive category than the rest.
constexpr size_t kSensitiveRatios = 2;

using QuantizerOf = RatioQuantizer (*)(size_t);

void PredictRatios(const Spectrum& previous, size_t order,
                   QuantizerOf quantizer_of, Spectrum& spectrum) {
  for (size_t i = 0; i < order; ++i) {
    const RatioQuantizer quantizer = quantizer_of(i);
    const bool is_known =
        spectrum.continues && i < previous.log_area_ratios.size();
    spectrum.log_area_ratios.push_back(
        is_known ? std::lerp(quantizer.mean, previous.log_area_ratios[i],
                             quantizer.correlation)
                 : quantizer.mean);
  }
}

void ReadRatios(BitReader& bits, bool sensitive_ones, QuantizerOf quantizer_of,
                Spectrum& spectrum) {
  for (size_t i = 0; i < spectrum.log_area_ratios.size(); ++i) {
    if ((i < kSensitiveRatios) == sensitive_ones)
      spectrum.log_area_ratios[i] += quantizer_of(i).Read(bits);
  }
}

HilnFrame::Envelope ReadEnvelope(BitReader& bits) {
  HilnFrame::Envelope envelope;
  for (int& index : envelope.indices) index = static_cast<int>(bits.Read(4));
  return envelope;
}

double ReadFraction(BitReader& bits, int count) {
  return (bits.Read(count) + kMiddleOfStep) / (1 << count);
}

HilnFrame::Detail ReadDetail(BitReader& bits, int frequency_bits) {
  return {ReadFraction(bits, std::max(frequency_bits, 0)),
          bits.Read(kPhaseBits)};
}

// How many of `limits` are below `index`.
int CountBelow(std::span<const int> limits, int index) {
  return static_cast<int>(std::ranges::lower_bound(limits, index) -
                          limits.begin());
}

class FrameReader {
 public:
  FrameReader(const HilnCoding& coding, const HilnFrame& previous)
      : config_(coding.base),
        previous_(previous),
        count_bits_(std::bit_width(coding.base.max_line_count)),
        is_continued_(previous.lines.size()) {}

  absl::Status ReadBase(Categories from) {
    const size_t line_count = from[0].Read(count_bits_);
    ReadHead(from[0]);
    ReadSensitive(from[1]);
    RETURN_IF_ERROR(AddLines(from[1], line_count));
    for (Line& line : frame_.lines)
      line.has_envelope = has_envelope_ && from[2].ReadFlag();
    for (size_t i = continued_end_; i < line_count; ++i)
      ReadNewLine(from[2], i);

    if (has_envelope_) frame_.envelope = ReadEnvelope(from[3]);
    ReadRatios(from[3], false, HarmonicRatioQuantizer, frame_.tone);
    ReadRatios(from[3], false, NoiseRatioQuantizer, frame_.noise);
    for (size_t i = 0; i < continued_end_; ++i)
      ReadChange(from[3], frame_.lines[i]);
    if (frame_.tone.is_present) frame_.stretch = ReadStretch(from[3]);

    if (has_phases_ && frame_.tone.is_present && !frame_.tone.continues) {
      for (size_t i = 0, count = from[4].Read(6); i < count; ++i) {
        const auto phase = static_cast<int>(from[4].Read(kPhaseBits));
        if (i < frame_.harmonics.size()) frame_.harmonics[i].phase = phase;
      }
    }
    if (frame_.noise.has_envelope)
      frame_.noise_envelope = ReadEnvelope(from[4]);
    ReadPhases(from[4], has_phases_ ? from[4].Read(count_bits_) : 0);
    return absl::OkStatus();
  }

  // Higher lines get more bits, as their steps are wider in Hz.
  void ReadEnhancement(BitReader& bits, int mode) {
    constexpr std::array kToneLimits = {1243, 1511, 1779};
    constexpr std::array<int, kEnhancedHarmonics> kHarmonicBits = {
        0, 1, 2, 2, 3, 3, 3, 3, 4, 4};
    constexpr std::array kLineLimits = {159, 269, 380, 491, 602, 713};
    const int saving = 3 - mode;
    if (frame_.envelope)
      frame_.envelope->fractions = {
          ReadFraction(bits, 3), ReadFraction(bits, 2), ReadFraction(bits, 2)};
    for (size_t i = 0;
         i < std::min(frame_.harmonics.size(), kEnhancedHarmonics); ++i) {
      Refine(ReadDetail(bits, CountBelow(kToneLimits, frame_.fundamental) +
                                  kHarmonicBits[i] - saving),
             frame_.harmonics[i]);
    }
    for (Line& line : frame_.lines)
      Refine(ReadDetail(bits, CountBelow(kLineLimits, line.frequency) - saving),
             line.detail);
  }

  absl::Status ReadExtension(BitReader& bits) {
    const size_t start = frame_.lines.size();
    const size_t count = bits.Read(count_bits_);
    const size_t phase_count = has_phases_ ? bits.Read(count_bits_) : 0;
    RETURN_IF_ERROR(AddLines(bits, count));
    for (size_t i = start; i < start + count; ++i) {
      frame_.lines[i].has_envelope = has_envelope_ && bits.ReadFlag();
      if (i < continued_end_) {
        ReadChange(bits, frame_.lines[i]);
      } else {
        ReadNewLine(bits, i);
      }
    }
    ReadPhases(bits, phase_count);
    return absl::OkStatus();
  }

  absl::StatusOr<HilnFrame> Finish() && {
    if (frame_.tone.has_envelope && !has_envelope_)
      return absl::InvalidArgumentError(
          "the harmonic tone uses an envelope that is not there");
    return std::move(frame_);
  }

 private:
  // A phase from the base layer stands.
  static void Refine(const HilnFrame::Detail& finer,
                     HilnFrame::Detail& detail) {
    detail = {finer.frequency_fraction,
              detail.phase ? detail.phase : finer.phase};
  }

  void ReadHead(BitReader& bits) {
    frame_.tone.is_present = bits.ReadFlag();
    frame_.noise.is_present = bits.ReadFlag();
    has_envelope_ = bits.ReadFlag();
    has_phases_ = bits.ReadFlag();
    loudest_ = 4 * static_cast<int>(bits.Read(4));
    for (Spectrum* spectrum : {&frame_.tone, &frame_.noise}) {
      if (!spectrum->is_present) continue;
      spectrum->continues = bits.ReadFlag();
      spectrum->has_envelope = bits.ReadFlag();
      if (spectrum->continues) continue;
      spectrum->amplitude = loudest_ + static_cast<int>(bits.Read(6));
      if (spectrum == &frame_.tone)
        frame_.fundamental = static_cast<int>(bits.Read(11));
    }
  }

  void ReadSensitive(BitReader& bits) {
    if (Spectrum& tone = frame_.tone; tone.is_present) {
      PredictRatios(previous_.tone, kToneOrders[bits.Read(4)],
                    HarmonicRatioQuantizer, tone);
      frame_.harmonics.resize(kHarmonicCounts[bits.Read(5)]);
      if (tone.continues) {
        tone.amplitude =
            Changed(previous_.tone.amplitude, ReadAmplitudeChange(bits));
        frame_.fundamental =
            Changed(previous_.fundamental, ReadFundamentalChange(bits));
      }
      ReadRatios(bits, true, HarmonicRatioQuantizer, tone);
    }
    if (Spectrum& noise = frame_.noise; noise.is_present) {
      if (noise.continues)
        noise.amplitude =
            Changed(previous_.noise.amplitude, ReadAmplitudeChange(bits));
      PredictRatios(previous_.noise, kNoiseOrders[bits.Read(4)],
                    NoiseRatioQuantizer, noise);
      ReadRatios(bits, true, NoiseRatioQuantizer, noise);
    }
    // After a lost frame there is nothing to continue from. Index 0 would be
    // full scale.
    if (frame_.tone.continues && !previous_.tone.is_present)
      frame_.tone.amplitude = kLargestIndex;
    if (frame_.noise.continues && !previous_.noise.is_present)
      frame_.noise.amplitude = kLargestIndex;
  }

  // A layer starts with the lines that it continues: any of the previous frame,
  // up to the same layer, that no lower layer has taken.
  absl::Status AddLines(BitReader& bits, size_t count) {
    const size_t layer = frame_.layer_ends.size();
    const size_t end = frame_.lines.size() + count;
    for (size_t i = 0;
         layer < previous_.layer_ends.size() && i < previous_.layer_ends[layer];
         ++i) {
      if (is_continued_[i] || !bits.ReadFlag()) continue;
      is_continued_[i] = true;
      frame_.lines.emplace_back().predecessor = i;
    }
    continued_end_ = frame_.lines.size();
    if (continued_end_ > end || end > config_.max_line_count)
      return absl::InvalidArgumentError(
          "there are more lines than are declared");
    frame_.lines.resize(end);
    frame_.layer_ends.push_back(end);
    return absl::OkStatus();
  }

  void ReadNewLine(BitReader& bits, size_t index) {
    const int below =
        index > continued_end_ ? frame_.lines[index - 1].frequency : 0;
    Line& line = frame_.lines[index];
    line.frequency =
        below + ReadFrequencyStep(
                    bits, kFrequencyCounts[config_.sample_rate_index] - below,
                    frame_.lines.size() - index);
    line.amplitude = loudest_ + (config_.has_fine_amplitudes
                                     ? ReadAmplitudeStep(bits, 50)
                                     : 2 * ReadAmplitudeStep(bits, 25));
  }

  void ReadChange(BitReader& bits, Line& line) const {
    const Line& before = previous_.lines[line.predecessor.value_or(0)];
    line.frequency = Changed(before.frequency, ReadLineFrequencyChange(bits));
    line.amplitude = Changed(before.amplitude, ReadAmplitudeChange(bits));
  }

  // Of the first new lines of the latest layer.
  void ReadPhases(BitReader& bits, size_t count) {
    for (size_t i = continued_end_;
         i < std::min(continued_end_ + count, frame_.lines.size()); ++i) {
      frame_.lines[i].detail.phase = bits.Read(kPhaseBits);
    }
  }

  // Only damage reaches the limits. The lower is 48 dB above full scale.
  static int Changed(int index, int change) {
    return std::clamp(index + change, -32, kLargestIndex);
  }

  const mpeg4::HilnConfig& config_;
  const HilnFrame& previous_;
  const int count_bits_;
  std::vector<bool> is_continued_;  // By line of the previous frame.
  HilnFrame frame_;
  bool has_envelope_ = false;
  bool has_phases_ = false;
  int loudest_ = 0;           // New amplitudes are counted down from it.
  size_t continued_end_ = 0;  // Where the latest layer's new lines start.
};

}  // namespace

absl::StatusOr<HilnFrame> ReadHilnFrame(const HilnCoding& coding,
                                        const HilnFrame& previous,
                                        Categories base,
                                        std::span<BitReader> layers) {
  FrameReader reader(coding, previous);
  RETURN_IF_ERROR(reader.ReadBase(base));
  if (coding.enhancement_mode)
    reader.ReadEnhancement(layers.front(), *coding.enhancement_mode);
  for (BitReader& bits : layers.last(coding.extension_count))
    RETURN_IF_ERROR(reader.ReadExtension(bits));
  return std::move(reader).Finish();
}

HilnFrame SilentHilnFrame(const HilnCoding& coding, BitReader base,
                          std::span<const BitReader> layers) {
  HilnFrame frame;
  const auto add_layer = [&](BitReader bits) {
    const uint32_t most = coding.base.max_line_count;
    frame.lines.resize(std::min<size_t>(
        frame.lines.size() + bits.Read(std::bit_width(most)), most));
    frame.layer_ends.push_back(frame.lines.size());
  };
  add_layer(base);
  std::ranges::for_each(layers.last(coding.extension_count), add_layer);
  for (Line& line : frame.lines) line.amplitude = kLargestIndex;
  return frame;
}

}  // namespace loudmill::parametric

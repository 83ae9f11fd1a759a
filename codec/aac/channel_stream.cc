#include "codec/aac/channel_stream.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/aac/codebooks.h"
#include "codec/aac/reordering.h"
#include "codec/aac/reversible.h"
#include "codec/spectral/scale_factor_code.h"
#include "codec/spectral/scaling.h"

namespace loudmill::aac {
namespace {

using mpeg4::ObjectType;

// section_data().
absl::Status ParseSections(BitReader& source, bool has_virtual_books,
                           ChannelStream& stream) {
  BitReader bits = source;
  const spectral::Ics& ics = stream.bands.ics;
  const int length_bits = ics.is_short() ? 3 : 5;
  const int escape = (1 << length_bits) - 1;
  stream.noise = stream.intensity = {};
  for (int group = 0; group < ics.group_count; ++group) {
    for (int band = 0, end = 0; band < ics.max_band; band = end) {
      const auto book = static_cast<int>(bits.Read(has_virtual_books ? 5 : 4));
      if (has_virtual_books && book >= kEscapeBook && HasCodewords(book)) {
        ++end;  // Each band has a limit of its own.
      } else {
        for (int step = escape; step == escape && end <= ics.max_band;
             end += step) {
          step = static_cast<int>(bits.Read(length_bits));
        }
      }
      if (book == kReservedBook || end > ics.max_band || bits.overrun()) {
        return absl::InvalidArgumentError(
            absl::StrCat("a section has codebook ", book, " up to band ", end,
                         " of ", ics.max_band));
      }
      std::fill(&stream.bands.books[group][band],
                &stream.bands.books[group][end], book);
      if (book == kZeroBook || HasCodewords(book)) continue;
      (book == kNoiseBook ? stream.noise : stream.intensity)[group] |=
          (uint64_t{1} << end) - (uint64_t{1} << band);
    }
  }
  source = bits;
  return absl::OkStatus();
}

struct HuffmanSteps {
  int Next() { return spectral::ReadScaleFactorStep(bits); }
  int FirstNoiseEnergy() { return static_cast<int>(bits.Read(9)); }

  BitReader& bits;
};

// 2^(level / 4). Encoders stay far inside these limits.
float Gain(int level) {
  return spectral::ScaleFactorGain(std::clamp(level + 100, 0, 255));
}

// scale_factor_data(). Scale factors, noise energies and intensity positions
// each run on from the last of their kind. Returns the last scale factor, if
// any.
template <typename Steps>
absl::StatusOr<std::optional<int>> ReadGains(Steps& steps, int global_gain,
                                             Bands& bands) {
  std::optional<int> factor;
  std::optional<int> energy;
  int position = 0;
  for (int group = 0; group < bands.ics.group_count; ++group) {
    for (int band = 0; band < bands.ics.max_band; ++band) {
      const int book = bands.books[group][band];
      float& gain = bands.gains[group][band];
      if (HasCodewords(book)) {
        factor = factor.value_or(global_gain) + steps.Next();
        if (*factor < 0 || *factor > UINT8_MAX) {
          return absl::InvalidArgumentError(
              absl::StrCat("scale factor ", *factor, " is outside 0 to 255"));
        }
        gain = spectral::ScaleFactorGain(*factor);
      } else if (book == kNoiseBook) {
        // The first is nine plain bits about 256, and counts from 90 below the
        // global gain.
        energy = energy ? *energy + steps.Next()
                        : global_gain - 90 + steps.FirstNoiseEnergy() - 256;
        gain = Gain(*energy);
      } else if (book != kZeroBook) {
        position += steps.Next();
        gain = book == kIntensityBook ? Gain(-position) : -Gain(-position);
      }
    }
  }
  return factor;
}

bool Any(const spectral::BandMask& mask) {
  return mask != spectral::BandMask{};
}

// pulse_data(): a few large lines are coded smaller, to keep a cheap codebook.
struct Pulses {
  size_t count = 0;
  std::array<int, 4> lines = {};
  std::array<int, 4> amplitudes = {};
};

absl::StatusOr<Pulses> ParsePulses(BitReader& bits, const spectral::Ics& ics) {
  Pulses pulses = {.count = bits.Read(2) + 1};
  int line = ics.bands->edges[std::min<int>(static_cast<int>(bits.Read(6)),
                                            ics.bands->count)];
  for (size_t i = 0; i < pulses.count; ++i) {
    pulses.lines[i] = line += static_cast<int>(bits.Read(5));
    pulses.amplitudes[i] = static_cast<int>(bits.Read(4));
  }
  if (ics.is_short() || line >= ics.window_lines()) {
    return absl::InvalidArgumentError("a pulse is outside a long window");
  }
  return pulses;
}

// Pulses are rare, so it is cheaper to quantise their lines again than to keep
// the integers of all.
void AddPulses(const Pulses& pulses, ChannelStream& stream) {
  const Bands& bands = stream.bands;
  for (size_t i = 0; i < pulses.count; ++i) {
    int band = 0;
    while (bands.ics.bands->edges[band + 1] <= pulses.lines[i]) ++band;
    if (band >= bands.ics.max_band || !HasCodewords(bands.books[0][band]))
      continue;
    float& line = stream.spectrum[pulses.lines[i]];
    const float gain = bands.gains[0][band];
    const double magnitude = std::round(std::pow(std::abs(line / gain), 0.75)) +
                             pulses.amplitudes[i];
    line = static_cast<float>(magnitude * std::cbrt(magnitude)) *
           (line > 0 ? gain : -gain);
  }
}

// The fields between the scale factors and the spectrum. Returns whether TNS
// data is still to come.
absl::StatusOr<bool> ParseTools(BitReader& bits, const Syntax& syntax,
                                Pulses& pulses, ChannelStream& stream) {
  if (bits.ReadFlag()) {
    ASSIGN_OR_RETURN(pulses, ParsePulses(bits, stream.bands.ics));
  }
  stream.tns.filter_count = 0;
  const bool has_tns = bits.ReadFlag();
  if (has_tns && !syntax.is_error_resilient) {
    RETURN_IF_ERROR(spectral::ParseTns(bits, stream.bands.ics,
                                       spectral::TnsSyntax::kAac, stream.tns));
  }
  if (bits.ReadFlag()) {
    return absl::InvalidArgumentError(
        "it has gain control, which only AAC SSR may");
  }
  return has_tns && syntax.is_error_resilient;
}

}  // namespace

Syntax::Syntax(const mpeg4::AudioSpecificConfig& config)
    : general(config.general.value_or(mpeg4::GeneralAudioConfig())),
      bands(spectral::MakeAacBandTables(config.sample_rate_hz,
                                        general.frame_length)),
      is_error_resilient(config.object_type >= ObjectType::kErAacLc),
      is_low_delay(config.object_type == ObjectType::kErAacLd),
      is_scalable(config.object_type == ObjectType::kAacScalable ||
                  config.object_type == ObjectType::kErAacScalable),
      has_split_classes(config.ep_config == 1) {}

FrameBits::FrameBits(const Syntax& syntax, const Packet& packet,
                     size_t first_part)
    : syntax_(syntax), packet_(packet), next_part_(first_part) {
  if (!syntax.has_split_classes) whole_ = BitReader(packet.part(first_part));
}

ChannelBits FrameBits::NextChannel() {
  BitReader& side = Next(1);
  return {side, syntax_.general.resilient_scale_factors ? Next(2) : side,
          Next(3), Next(4)};
}

BitReader& FrameBits::Next(size_t category) {
  if (!syntax_.has_split_classes) return whole_;
  overran_earlier_ |= categories_[category].overrun();
  return categories_[category] = BitReader(packet_.part(next_part_++));
}

bool FrameBits::overrun() const {
  return whole_.overrun() || overran_earlier_ ||
         std::ranges::any_of(categories_, &BitReader::overrun);
}

absl::StatusOr<spectral::Ics> ParseIcsInfo(BitReader& bits,
                                           const Syntax& syntax) {
  bits.Skip(1);  // ics_reserved_bit
  if (syntax.is_low_delay && bits.Peek(2) != 0) {
    return absl::InvalidArgumentError("AAC-LD has only long windows");
  }
  ASSIGN_OR_RETURN(
      const spectral::Ics ics,
      spectral::ParseIcs(bits, syntax.bands, /*after_short_slope=*/false));
  if (ics.is_short() || syntax.is_scalable || !bits.ReadFlag()) return ics;
  if (syntax.is_low_delay) {
    return absl::UnimplementedError(
        "long-term prediction (LTP) in AAC-LD is not implemented");
  }
  return absl::InvalidArgumentError("it has prediction, which AAC-LC may not");
}

absl::Status ParseChannelStream(const ChannelBits& bits, const Syntax& syntax,
                                const Preamble& preamble,
                                ChannelStream& stream) {
  Bands& bands = stream.bands;
  const auto global_gain = static_cast<int>(bits.side.Read(8));
  if (preamble.common_ics != nullptr) {
    bands.ics = *preamble.common_ics;
  } else {
    ASSIGN_OR_RETURN(bands.ics, ParseIcsInfo(bits.side, syntax));
  }
  RETURN_IF_ERROR(
      ParseSections(bits.side, syntax.general.resilient_sections, stream));
  std::optional<ReversibleSteps> reversible;
  if (syntax.general.resilient_scale_factors) {
    reversible.emplace(bits.side, bands.ics.is_short(), Any(stream.noise));
  } else {
    HuffmanSteps steps = {bits.side};
    RETURN_IF_ERROR(ReadGains(steps, global_gain, bands).status());
  }
  Pulses pulses;
  bool tns_follows = preamble.has_tns;
  if (!syntax.is_scalable) {
    ASSIGN_OR_RETURN(tns_follows,
                     ParseTools(bits.side, syntax, pulses, stream));
  }
  std::optional<ReorderedLengths> reordered;
  if (syntax.general.resilient_spectrum)
    reordered = ParseReorderedLengths(bits.side);

  // The error-resilient syntax puts what is less sensitive last.
  if (reversible) {
    reversible->Start(bits.reversible_codes);
    ASSIGN_OR_RETURN(const std::optional<int> last,
                     ReadGains(*reversible, global_gain, bands));
    RETURN_IF_ERROR(reversible->Finish(Any(stream.intensity), last));
  }
  if (tns_follows) {
    RETURN_IF_ERROR(spectral::ParseTns(bits.tns, bands.ics,
                                       spectral::TnsSyntax::kAac, stream.tns));
  }
  stream.spectrum = {};
  if (reordered) {
    RETURN_IF_ERROR(ReadReorderedSpectrum(bits.spectrum, *reordered, bands,
                                          stream.spectrum));
  } else {
    ReadSpectrum(bits.spectrum, bands, stream.spectrum);
  }
  AddPulses(pulses, stream);
  return absl::OkStatus();
}

}  // namespace loudmill::aac

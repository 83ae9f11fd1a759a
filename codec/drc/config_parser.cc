#include "codec/drc/config_parser.h"

#include <algorithm>
#include <optional>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "codec/drc/config.h"
#include "codec/drc/extensions.h"

namespace loudmill::drc {
namespace {

// A presence flag, then `count` bits plus `offset`.
std::optional<int> ReadOptional(BitReader& bits, int count, int offset = 0);

// drcCoefficientsUniDrc() or drcCoefficientsUniDrcV1().
absl::StatusOr<Coefficients> ReadCoefficients(int version, BitReader& bits);

std::vector<Curve> ReadCurves(BitReader& bits) {
  std::vector<Curve> curves(ReadOptional(bits, 4).value_or(0));
  for (Curve& curve : curves) {
    curve.nodes.resize(ReadOptional(bits, 2, 1).value_or(0));
    for (Curve::Node& node : curve.nodes) {
      node.level_delta_code = bits.Read(5);
      node.gain_code = bits.Read(8);
    }
    if (!curve.nodes.empty()) continue;
    curve.gain_code = bits.Read(6);
    curve.io_ratio_code = bits.Read(4);
    curve.exponent_code = bits.Read(4);
    curve.flip_sign = bits.ReadFlag();
  }
  return curves;
}

std::vector<ShapeFilterBlock> ReadShapeFilters(BitReader& bits) {
  std::vector<ShapeFilterBlock> blocks(ReadOptional(bits, 4).value_or(0));
  for (ShapeFilterBlock& block : blocks) {
    for (auto* filter : {&block.low_cut, &block.low_boost, &block.high_cut,
                         &block.high_boost}) {
      if (const auto codes = ReadOptional(bits, 3 + 2)) {
        *filter = {.corner_index = *codes >> 2, .strength_index = *codes & 3};
      }
    }
  }
  return blocks;
}

void ReadCharacteristic(int version, BitReader& bits, Band& band) {
  if (version == 0) {
    if (const int code = bits.Read(7)) band.characteristic = code;
  } else if (bits.ReadFlag()) {
    band.characteristic = ReadOptional(bits, 7);
    if (band.characteristic) return;
    band.left_curve = bits.Read(4);
    band.right_curve = bits.Read(4);
  }
}

// Bands take consecutive gain sequences unless they say otherwise.
GainSet ReadGainSet(int version, BitReader& bits, int& next_sequence) {
  GainSet set;
  set.profile = static_cast<GainProfile>(bits.Read(2));
  set.is_linear = bits.ReadFlag();
  set.full_frame = bits.ReadFlag();
  set.time_alignment = bits.ReadFlag();
  set.delta_t_min_frames = ReadOptional(bits, 11, 1);
  if (set.profile == GainProfile::kConstant) {
    set.bands = {{.sequence_index = next_sequence++}};
    return set;
  }
  set.bands.resize(bits.Read(4));
  if (set.bands.size() > 1) set.has_crossovers = bits.ReadFlag();
  for (Band& band : set.bands) {
    if (version > 0) {
      next_sequence = ReadOptional(bits, 6).value_or(next_sequence);
    }
    band.sequence_index = next_sequence++;
    ReadCharacteristic(version, bits, band);
  }
  for (size_t i = 1; i < set.bands.size(); ++i) {
    set.bands[i].border = bits.Read(set.has_crossovers ? 4 : 10);
  }
  return set;
}

std::optional<int> ReadOptional(BitReader& bits, int count, int offset) {
  if (!bits.ReadFlag()) return std::nullopt;
  return static_cast<int>(bits.Read(count)) + offset;
}

absl::StatusOr<Coefficients> ReadCoefficients(int version, BitReader& bits) {
  Coefficients coefficients = {.version = version};
  coefficients.location = bits.Read(4);
  coefficients.frame_length = ReadOptional(bits, 15, 1);
  if (version > 0) {
    coefficients.left_curves = ReadCurves(bits);
    coefficients.right_curves = ReadCurves(bits);
    coefficients.shape_filters = ReadShapeFilters(bits);
    coefficients.sequence_count = bits.Read(6);
  }
  coefficients.gain_sets.resize(bits.Read(6));
  int next_sequence = 0;
  for (GainSet& set : coefficients.gain_sets) {
    set = ReadGainSet(version, bits, next_sequence);
    if (version == 0) coefficients.sequence_count = next_sequence;
    if (set.bands.empty()) {
      return absl::InvalidArgumentError("a gain set has no bands");
    }
    for (const Band& band : set.bands) {
      if (band.sequence_index < coefficients.sequence_count) continue;
      return absl::InvalidArgumentError(
          absl::StrCat("a band uses gain sequence ", band.sequence_index,
                       " of only ", coefficients.sequence_count));
    }
  }
  return coefficients;
}

// uniDrcConfigExtType.
constexpr uint32_t kParametricExtension = 1;
constexpr uint32_t kVersion1Extension = 2;

constexpr int kLoudnessCodeOffset = -63;

void ReadChannelLayout(BitReader& bits, Config& config) {
  config.base_channels = bits.Read(7);
  config.defined_layout = ReadOptional(bits, 8);
  if (config.defined_layout != 0) return;
  config.speaker_positions.resize(config.base_channels);
  for (uint8_t& position : config.speaker_positions) position = bits.Read(7);
}

void ReadDownmixes(int version, uint32_t count, BitReader& bits,
                   Config& config) {
  for (uint32_t i = 0; i < count && !bits.overrun(); ++i) {
    Downmix& downmix = config.downmixes.emplace_back();
    downmix.version = version;
    downmix.id = bits.Read(7);
    downmix.target_channels = bits.Read(7);
    downmix.target_layout = bits.Read(8);
    if (!bits.ReadFlag()) continue;
    if (version > 0) downmix.offset_code = bits.Read(4);
    downmix.coefficient_codes.resize(
        static_cast<size_t>(downmix.target_channels) * config.base_channels);
    for (uint8_t& code : downmix.coefficient_codes) {
      code = bits.Read(version > 0 ? 5 : 4);
    }
  }
}

// All of drcInstructionsBasic(), and the start of drcInstructionsUniDrc().
DrcSet ReadSetHead(int version, BitReader& bits) {
  DrcSet set = {.version = version};
  set.id = bits.Read(6);
  if (version > 0) set.complexity_level = bits.Read(4);
  set.location = bits.Read(4);
  if (version == 0 || bits.ReadFlag()) {
    set.downmix_ids[0] = bits.Read(7);
    set.applies_to_downmix =
        version > 0 ? bits.ReadFlag() : set.downmix_ids[0] != kBaseLayoutId;
    for (int left = ReadOptional(bits, 3).value_or(0); left > 0; --left) {
      set.downmix_ids.push_back(bits.Read(7));
    }
  }
  set.effects = bits.Read(16);
  if (!set.is_ducking()) set.limiter_peak_code = ReadOptional(bits, 8);
  set.target_upper_lufs = ReadOptional(bits, 6, kLoudnessCodeOffset);
  if (set.target_upper_lufs) {
    set.target_lower_lufs = ReadOptional(bits, 6, kLoudnessCodeOffset);
  }
  return set;
}

absl::StatusOr<size_t> CodedChannelCount(const DrcSet& set,
                                         const Config& config) {
  if (set.is_ducking() || (set.version > 0 && !set.applies_to_downmix)) {
    return config.base_channels;
  }
  if (set.is_for_several_layouts()) return 1;
  if (set.downmix_ids[0] == kBaseLayoutId) return config.base_channels;
  const Downmix* downmix = config.FindDownmix(set.downmix_ids[0]);
  if (downmix != nullptr) return downmix->target_channels;
  return absl::InvalidArgumentError(
      absl::StrCat("there is no downmix ", set.downmix_ids[0]));
}

// Each channel as a group of its own; an index of -1 means no gain set.
absl::StatusOr<std::vector<ChannelGroup>> ReadChannels(bool is_ducking,
                                                       size_t count,
                                                       BitReader& bits) {
  std::vector<ChannelGroup> channels;
  while (channels.size() < count) {
    ChannelGroup channel;
    channel.gain_set_index = static_cast<int>(bits.Read(6)) - 1;
    if (is_ducking) channel.ducking_scale_code = ReadOptional(bits, 4);
    const size_t repeats = ReadOptional(bits, 5, 1).value_or(0);
    channels.insert(channels.end(), 1 + repeats, channel);
  }
  if (channels.size() == count) return channels;
  return absl::InvalidArgumentError(absl::StrCat(
      "it has gains for ", channels.size(), " channels of ", count));
}

// In "duck other" the one gain set is that of the channels which cause the
// ducking, and it applies to all the rest.
void InvertDucking(std::vector<ChannelGroup>& channels) {
  int index = -1;
  for (const ChannelGroup& channel : channels) {
    index = std::max(index, channel.gain_set_index);
  }
  for (ChannelGroup& channel : channels) {
    channel.gain_set_index = channel.gain_set_index < 0 ? index : -1;
  }
}

void GroupChannels(const std::vector<ChannelGroup>& channels, DrcSet& set) {
  for (const ChannelGroup& channel : channels) {
    if (channel.gain_set_index < 0) {
      set.channel_groups.push_back(DrcSet::kUntouched);
      continue;
    }
    const auto group = std::find_if(
        set.groups.begin(), set.groups.end(), [&](const ChannelGroup& other) {
          return other.gain_set_index == channel.gain_set_index &&
                 other.ducking_scale_code == channel.ducking_scale_code;
        });
    set.channel_groups.push_back(static_cast<int>(group - set.groups.begin()));
    if (group == set.groups.end()) set.groups.push_back(channel);
  }
}

void ReadModifiers(int version, size_t band_count, BitReader& bits,
                   ChannelGroup& group) {
  group.modifiers.resize(version > 0 ? band_count : 1);
  for (GainModifier& modifier : group.modifiers) {
    if (version > 0) {
      modifier.target_left_curve = ReadOptional(bits, 4);
      modifier.target_right_curve = ReadOptional(bits, 4);
    }
    if (const auto codes = ReadOptional(bits, 4 + 4)) {
      modifier.scaling = {*codes >> 4, *codes & 15};
    }
    modifier.offset_code = ReadOptional(bits, 6);
  }
  if (version > 0 && band_count == 1) {
    group.shape_filter_index = ReadOptional(bits, 4);
  }
}

absl::Status ReadSetBody(const Config& config, BitReader& bits, DrcSet& set) {
  set.depends_on_id = ReadOptional(bits, 6);
  if (!set.depends_on_id) set.no_independent_use = bits.ReadFlag();
  if (set.version > 0) set.requires_eq = bits.ReadFlag();

  ASSIGN_OR_RETURN(const size_t count, CodedChannelCount(set, config));
  ASSIGN_OR_RETURN(std::vector<ChannelGroup> channels,
                   ReadChannels(set.is_ducking(), count, bits));
  if ((set.effects & kDuckOther) != 0) InvertDucking(channels);
  if (!set.is_ducking() && set.is_for_several_layouts() && count > 0) {
    channels.resize(1);
  }
  GroupChannels(channels, set);
  if (set.is_ducking()) return absl::OkStatus();

  const Coefficients* coefficients = config.FindCoefficients(set.location);
  for (ChannelGroup& group : set.groups) {
    // Indices past the coded gain sets are parametric, and have one band.
    const size_t index = group.gain_set_index;
    const bool is_coded =
        coefficients != nullptr && index < coefficients->gain_sets.size();
    ReadModifiers(set.version,
                  is_coded ? coefficients->gain_sets[index].bands.size() : 1,
                  bits, group);
  }
  return absl::OkStatus();
}

absl::Status ReadCoefficientsList(int version, uint32_t count, BitReader& bits,
                                  Config& config) {
  for (uint32_t i = 0; i < count; ++i) {
    ASSIGN_OR_RETURN(Coefficients read, ReadCoefficients(version, bits));
    config.coefficients.push_back(std::move(read));
  }
  return absl::OkStatus();
}

absl::Status ReadSets(int version, uint32_t count, BitReader& bits,
                      Config& config) {
  for (uint32_t i = 0; i < count; ++i) {
    DrcSet set = ReadSetHead(version, bits);
    RETURN_IF_ERROR(
        At(absl::StrCat("DRC set ", set.id), ReadSetBody(config, bits, set)));
    config.sets.push_back(std::move(set));
  }
  return absl::OkStatus();
}

// Loudness EQ and EQ come last in it, so they need not be read to be skipped.
absl::Status ReadVersion1Extension(BitReader& bits, Config& config) {
  ReadDownmixes(1, ReadOptional(bits, 7).value_or(0), bits, config);
  if (!bits.ReadFlag()) return absl::OkStatus();
  RETURN_IF_ERROR(ReadCoefficientsList(1, bits.Read(3), bits, config));
  return ReadSets(1, bits.Read(6), bits, config);
}

}  // namespace

absl::StatusOr<Config> ParseConfig(std::span<const uint8_t> bytes) {
  BitReader bits(bytes);
  Config config;
  config.sample_rate_hz = ReadOptional(bits, 18, 1000);
  const uint32_t downmix_count = bits.Read(7);
  if (bits.ReadFlag()) {
    config.basic_coefficients.resize(bits.Read(3));
    config.basic_sets.resize(bits.Read(4));
  }
  const uint32_t coefficients_count = bits.Read(3);
  const uint32_t set_count = bits.Read(6);
  ReadChannelLayout(bits, config);
  ReadDownmixes(0, downmix_count, bits, config);
  for (BasicCoefficients& basic : config.basic_coefficients) {
    basic.location = bits.Read(4);
    basic.characteristic = bits.Read(7);
  }
  for (DrcSet& basic : config.basic_sets) basic = ReadSetHead(0, bits);
  RETURN_IF_ERROR(ReadCoefficientsList(0, coefficients_count, bits, config));
  RETURN_IF_ERROR(ReadSets(0, set_count, bits, config));
  RETURN_IF_ERROR(ReadExtensions(bits, [&](uint32_t type) {
    config.has_parametric_drc |= type == kParametricExtension;
    return type == kVersion1Extension ? ReadVersion1Extension(bits, config)
                                      : absl::OkStatus();
  }));
  return config;
}

}  // namespace loudmill::drc

#include "codec/als/config.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/mpeg4/object_type.h"

namespace loudmill::als {
namespace {

absl::Status CutShort(const BitReader& bits) {
  return absl::DataLossError(
      absl::StrCat("cut short after ", bits.bytes().size(), " bytes"));
}

absl::Status Malformed(absl::string_view field, uint64_t value) {
  return absl::InvalidArgumentError(absl::StrCat(field, " cannot be ", value));
}

// Whether `count` more bytes are allowed, and there.
absl::Status CheckClaim(const BitReader& bits, uint64_t count) {
  RETURN_IF_ERROR(CheckLimit(Limit::kHeaderBytes, count));
  if (bits.overrun() || count > bits.bits_left() / 8) return CutShort(bits);
  return absl::OkStatus();
}

absl::Status CheckFixedFields(const Config& config) {
  if (config.sample_rate_hz == 0) return Malformed("samp_freq", 0);
  if (config.sample_bits > 32 ||
      (config.is_float && config.sample_bits != 32)) {
    return Malformed("the resolution in bits", config.sample_bits);
  }
  if (config.unit_sizes > UnitSizes::kInConfig) return Malformed("ra_flag", 3);
  RETURN_IF_ERROR(CheckLimit(Limit::kSampleRateHz, config.sample_rate_hz));
  return CheckLimit(Limit::kChannels, config.channel_count);
}

absl::StatusOr<std::vector<uint16_t>> ReadChannelOrder(BitReader& bits,
                                                       const Config& config) {
  std::vector<uint16_t> order(config.channel_count);
  for (uint16_t& place : order) place = bits.Read(config.channel_index_bits());
  bits.AlignToByte();
  if (bits.overrun()) return CutShort(bits);
  std::vector<bool> taken(order.size());
  for (const uint16_t place : order) {
    if (place >= order.size() || taken[place]) {
      return Malformed("chan_pos", place);
    }
    taken[place] = true;
  }
  return order;
}

absl::StatusOr<std::optional<std::vector<uint8_t>>> ReadStored(BitReader& bits,
                                                               uint32_t size) {
  if (size == kAbsent) return std::nullopt;
  RETURN_IF_ERROR(CheckClaim(bits, size));
  return bits.ReadBytes(size);
}

absl::StatusOr<std::vector<uint32_t>> ReadUnitBytes(BitReader& bits,
                                                    const Config& config) {
  const uint64_t units =
      (config.length.value_or(0) + config.unit_length() - 1) /
      config.unit_length();
  RETURN_IF_ERROR(CheckClaim(bits, units * 4));
  std::vector<uint32_t> sizes(units);
  for (uint32_t& size : sizes) size = bits.Read(32);
  return sizes;
}

absl::StatusOr<Config> ReadConfig(BitReader& bits) {
  if (bits.Read(32) != kAlsId && !bits.overrun()) {
    return absl::InvalidArgumentError("als_id is not 'ALS\\0'");
  }
  Config config;
  config.sample_rate_hz = bits.Read(32);
  if (const uint32_t length = bits.Read(32); length != kAbsent) {
    config.length = length;
  }
  config.channel_count = bits.Read(16) + 1;
  config.file_type = static_cast<FileType>(bits.Read(3));
  config.sample_bits = 8 * static_cast<int>(bits.Read(3) + 1);
  config.is_float = bits.ReadFlag();
  config.is_big_endian = bits.ReadFlag();
  config.frame_length = bits.Read(16) + 1;
  config.frames_per_unit = bits.Read(8);
  config.unit_sizes = static_cast<UnitSizes>(bits.Read(2));
  if (config.frames_per_unit == 0) config.unit_sizes = UnitSizes::kNowhere;
  config.adaptive_order = bits.ReadFlag();
  config.parcor_table = static_cast<int>(bits.Read(2));
  config.long_term_prediction = bits.ReadFlag();
  config.max_order = bits.Read(10);
  config.block_switching = static_cast<int>(bits.Read(2));
  config.bgmc = bits.ReadFlag();
  config.finer_sub_blocks = bits.ReadFlag();
  config.joint_stereo = bits.ReadFlag() && config.channel_count > 1;
  config.multi_channel = bits.ReadFlag();
  const bool has_speaker_mask = bits.ReadFlag();
  const bool is_sorted = bits.ReadFlag();
  const bool has_crc = bits.ReadFlag();
  config.rls_lms = bits.ReadFlag();
  bits.Skip(5);
  const bool has_auxiliary_data = bits.ReadFlag();
  if (bits.overrun()) return CutShort(bits);
  RETURN_IF_ERROR(CheckFixedFields(config));

  if (has_speaker_mask) config.speaker_mask = bits.Read(16);
  if (is_sorted) {
    ASSIGN_OR_RETURN(config.original_channel, ReadChannelOrder(bits, config));
  }
  const uint32_t header_bytes = bits.Read(32);
  const uint32_t trailer_bytes = bits.Read(32);
  ASSIGN_OR_RETURN(config.header, ReadStored(bits, header_bytes));
  ASSIGN_OR_RETURN(config.trailer, ReadStored(bits, trailer_bytes));
  if (has_crc) config.crc = bits.Read(32);
  if (config.unit_sizes == UnitSizes::kInConfig) {
    ASSIGN_OR_RETURN(config.unit_bytes, ReadUnitBytes(bits, config));
    // Without a length, nothing tells where the table ends.
    if (!config.length) return config;
  }
  if (has_auxiliary_data) {
    RETURN_IF_ERROR(ReadStored(bits, bits.Read(32)).status());
  }
  if (bits.overrun()) return CutShort(bits);
  return config;
}

}  // namespace

int Config::channel_index_bits() const {
  return std::max(1, static_cast<int>(std::bit_width(channel_count - 1)));
}

absl::StatusOr<ParsedConfig> ParseConfig(std::span<const uint8_t> bytes) {
  BitReader bits(bytes);
  absl::StatusOr<Config> config = ReadConfig(bits);
  if (!config.ok()) return At("ALSSpecificConfig", config.status());
  return ParsedConfig{*std::move(config), bits.position() / 8};
}

absl::StatusOr<Config> ParseMpeg4Config(std::span<const uint8_t> bytes) {
  ASSIGN_OR_RETURN(const mpeg4::AudioSpecificConfig outer,
                   mpeg4::ParseAudioSpecificConfig(bytes));
  if (outer.object_type != mpeg4::ObjectType::kAls) {
    return absl::InvalidArgumentError(absl::StrCat(
        mpeg4::DescribeObjectType(outer.object_type), " is not ALS"));
  }
  const size_t start = std::min(outer.specific_config_bit / 8, bytes.size());
  ASSIGN_OR_RETURN(ParsedConfig parsed, ParseConfig(bytes.subspan(start)));
  return std::move(parsed.config);
}

std::vector<uint8_t> WriteConfig(const Config& config) {
  BitWriter bits;
  bits.Write(kAlsId, 32);
  bits.Write(config.sample_rate_hz, 32);
  bits.Write(std::min<uint64_t>(config.length.value_or(kAbsent), kAbsent), 32);
  bits.Write(config.channel_count - 1, 16);
  bits.Write(static_cast<uint32_t>(config.file_type), 3);
  bits.Write(config.sample_bits / 8 - 1, 3);
  bits.WriteFlag(config.is_float);
  bits.WriteFlag(config.is_big_endian);
  bits.Write(config.frame_length - 1, 16);
  bits.Write(config.frames_per_unit, 8);
  bits.Write(static_cast<uint32_t>(config.unit_sizes), 2);
  bits.WriteFlag(config.adaptive_order);
  bits.Write(config.parcor_table, 2);
  bits.WriteFlag(config.long_term_prediction);
  bits.Write(config.max_order, 10);
  bits.Write(config.block_switching, 2);
  for (const bool flag :
       {config.bgmc, config.finer_sub_blocks, config.joint_stereo,
        config.multi_channel, config.speaker_mask.has_value(),
        !config.original_channel.empty(), config.crc.has_value(),
        config.rls_lms}) {
    bits.WriteFlag(flag);
  }
  bits.Write(0, 6);  // Reserved, and aux_data_enabled.

  if (config.speaker_mask) bits.Write(*config.speaker_mask, 16);
  for (const uint16_t place : config.original_channel) {
    bits.Write(place, config.channel_index_bits());
  }
  bits.AlignToByte();
  bits.Write(config.header ? config.header->size() : kAbsent, 32);
  bits.Write(config.trailer ? config.trailer->size() : kAbsent, 32);
  if (config.header) bits.WriteBytes(*config.header);
  if (config.trailer) bits.WriteBytes(*config.trailer);
  if (config.crc) bits.Write(*config.crc, 32);
  for (const uint32_t size : config.unit_bytes) bits.Write(size, 32);
  return bits.Finish();
}

std::vector<uint8_t> WrapForMpeg4(uint32_t sample_rate_hz,
                                  std::span<const uint8_t> config_bytes) {
  BitWriter bits;
  bits.Write(31, 5);  // The escape of audioObjectType.
  bits.Write(static_cast<uint32_t>(mpeg4::ObjectType::kAls) - 32, 6);
  bits.Write(15, 4);  // The escape of samplingFrequencyIndex.
  bits.Write(sample_rate_hz, 24);
  bits.Write(0, 4);  // channelConfiguration.
  bits.AlignToByte();
  bits.WriteBytes(config_bytes);
  return bits.Finish();
}

}  // namespace loudmill::als

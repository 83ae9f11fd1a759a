#include "codec/mpeg4/audio_specific_config.h"

#include <array>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "codec/mpeg4/specific_configs.h"

namespace loudmill::mpeg4 {
namespace {

using enum ObjectType;

constexpr uint32_t kExplicitRateIndex = 15;
constexpr uint32_t kSbrSync = 0x2b7;
constexpr uint32_t kPsSync = 0x548;

uint32_t ReadSampleRate(BitReader& bits) {
  const uint32_t index = bits.Read(4);
  return index == kExplicitRateIndex ? bits.Read(24)
                                     : SampleRateFromIndex(index);
}

bool HasEpConfig(ObjectType type) {
  return type == kErAacLc || (type >= kErAacLtp && type <= kErParametric) ||
         type == kErAacEld;
}

void ReadHierarchy(BitReader& bits, AudioSpecificConfig& config) {
  config.sbr = Signalling::kHierarchical;
  if (config.object_type == kPs) config.ps = Signalling::kHierarchical;
  config.sbr_sample_rate_hz = ReadSampleRate(bits);
  config.object_type = ReadObjectType(bits);
  if (config.object_type == kErBsac) {
    config.extension_channel_configuration = bits.Read(4);
  }
}

Signalling ReadPresentFlag(BitReader& bits) {
  return bits.ReadFlag() ? Signalling::kBackwardCompatible
                         : Signalling::kAbsent;
}

void ReadSyncExtensions(BitReader& bits, AudioSpecificConfig& config) {
  if (bits.bits_left() < 17 || bits.Peek(11) != kSbrSync) return;
  bits.Skip(11);
  const ObjectType extension = ReadObjectType(bits);
  if (extension != kSbr && extension != kErBsac) return;
  config.sbr = ReadPresentFlag(bits);
  if (IsExplicit(config.sbr)) config.sbr_sample_rate_hz = ReadSampleRate(bits);
  if (extension == kErBsac) {
    config.extension_channel_configuration = bits.Read(4);
  } else if (IsExplicit(config.sbr) && bits.bits_left() >= 12 &&
             bits.Read(11) == kPsSync) {
    config.ps = ReadPresentFlag(bits);
  }
}

}  // namespace

uint32_t SampleRateFromIndex(uint32_t index) {
  constexpr std::array<uint32_t, 13> kRatesHz = {
      96000, 88200, 64000, 48000, 44100, 32000, 24000,
      22050, 16000, 12000, 11025, 8000,  7350};
  return index < kRatesHz.size() ? kRatesHz[index] : 0;
}

absl::StatusOr<AudioSpecificConfig> ParseAudioSpecificConfig(
    std::span<const uint8_t> bytes, ConfigLength length) {
  BitReader bits(bytes);
  AudioSpecificConfig config;
  config.object_type = ReadObjectType(bits);
  config.sample_rate_hz = ReadSampleRate(bits);
  config.channel_configuration = bits.Read(4);
  if (config.object_type == kSbr || config.object_type == kPs) {
    ReadHierarchy(bits, config);
  }
  if (config.object_type == kAls) bits.Skip(5);  // fillBits
  config.specific_config_bit = bits.position();

  const bool is_read = ReadSpecificConfig(bits, config);
  if (is_read && HasEpConfig(config.object_type)) {
    config.ep_config = static_cast<int>(bits.Read(2));
  }
  if (is_read && config.ep_config < 2) {
    if (length == ConfigLength::kStated && !IsExplicit(config.sbr)) {
      ReadSyncExtensions(bits, config);
    }
    config.end_bit = bits.position();
  }
  if (bits.overrun()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "AudioSpecificConfig of ", DescribeObjectType(config.object_type),
        ": cut short after ", bytes.size(), " bytes"));
  }
  return config;
}

std::vector<uint8_t> MakeAacConfig(ObjectType type, uint32_t sample_rate_index,
                                   uint32_t channel_configuration,
                                   const ProgramConfig* program) {
  BitWriter writer;
  writer.Write(static_cast<uint32_t>(type), 5);
  writer.Write(sample_rate_index, 4);
  writer.Write(channel_configuration, 4);
  writer.Write(0, 3);  // 1024 samples, no core coder, no extension.
  if (program != nullptr) WriteProgramConfig(*program, writer);
  return writer.Finish();
}

}  // namespace loudmill::mpeg4

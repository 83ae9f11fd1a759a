#include "codec/mpeg4/audio_specific_config.h"

#include <array>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"

namespace loudmill::mpeg4 {
namespace {

constexpr uint32_t kExplicitRateIndex = 15;

uint32_t ReadSampleRate(BitReader& bits) {
  const uint32_t index = bits.Read(4);
  return index == kExplicitRateIndex ? bits.Read(24)
                                     : SampleRateFromIndex(index);
}

}  // namespace

uint32_t SampleRateFromIndex(uint32_t index) {
  constexpr std::array<uint32_t, 13> kRatesHz = {
      96000, 88200, 64000, 48000, 44100, 32000, 24000,
      22050, 16000, 12000, 11025, 8000,  7350};
  return index < kRatesHz.size() ? kRatesHz[index] : 0;
}

absl::StatusOr<AudioSpecificConfig> ParseAudioSpecificConfig(
    std::span<const uint8_t> bytes) {
  BitReader bits(bytes);
  AudioSpecificConfig config;
  config.object_type = ReadObjectType(bits);
  config.sample_rate_hz = ReadSampleRate(bits);
  config.channel_configuration = bits.Read(4);
  if (config.object_type == ObjectType::kSbr ||
      config.object_type == ObjectType::kPs) {
    ReadSampleRate(bits);
    config.object_type = ReadObjectType(bits);
    if (config.object_type == ObjectType::kErBsac) bits.Skip(4);
  }
  if (config.object_type == ObjectType::kAls) bits.Skip(5);  // fillBits
  if (bits.overrun()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "AudioSpecificConfig: cut short after ", bytes.size(), " bytes"));
  }
  config.specific_config_bit = bits.position();
  return config;
}

}  // namespace loudmill::mpeg4

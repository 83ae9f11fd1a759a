#include "codec/mpeg4/audio_specific_config.h"

#include <array>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "audio/status.h"
#include "codec/mpeg4/parametric_config.h"

namespace loudmill::mpeg4 {
namespace {

// The type-specific parts of an AudioSpecificConfig.

// Reads the part for `config.object_type`, and sets `config.general` if there
// is one. False, with `bits` untouched, for a type that is left to a decoder.
bool ReadSpecificConfig(BitReader& bits, AudioSpecificConfig& config);

using enum ObjectType;

void ReadResilienceFlags(BitReader& bits, GeneralAudioConfig& general) {
  general.resilient_sections = bits.ReadFlag();
  general.resilient_scale_factors = bits.ReadFlag();
  general.resilient_spectrum = bits.ReadFlag();
}

// GASpecificConfig().
GeneralAudioConfig ReadGeneralAudio(BitReader& bits,
                                    const AudioSpecificConfig& config) {
  const ObjectType type = config.object_type;
  GeneralAudioConfig general;
  general.frame_length =
      (bits.ReadFlag() ? 960 : 1024) / (type == kErAacLd ? 2 : 1);
  general.depends_on_core = bits.ReadFlag();
  if (general.depends_on_core) bits.Skip(14);  // coreCoderDelay
  general.extension_flag = bits.ReadFlag();
  if (config.channel_configuration == 0) {
    general.program = ReadProgramConfig(bits);
  }
  if (type == kAacScalable || type == kErAacScalable) {
    general.layer = static_cast<int>(bits.Read(3));
  }
  if (!general.extension_flag) return general;
  if (type == kErBsac) {
    general.bsac_sub_frames = static_cast<int>(bits.Read(5));
    general.bsac_layer_bytes = static_cast<int>(bits.Read(11));
  } else if (type == kErAacLc || type == kErAacLtp || type == kErAacScalable ||
             type == kErAacLd) {
    ReadResilienceFlags(bits, general);
  }
  bits.Skip(1);  // extensionFlag3
  return general;
}

// ld_sbr_header(): an sbr_header() for each full-band element.
void SkipLowDelaySbrHeaders(BitReader& bits, uint32_t channel_configuration) {
  constexpr std::array<int, 16> kHeaders = {0, 1, 1, 2, 3, 3, 3, 4,
                                            0, 0, 0, 4, 4, 0, 4, 0};
  for (int i = 0; i < kHeaders[channel_configuration]; ++i) {
    bits.Skip(14);
    const bool has_extra_1 = bits.ReadFlag();
    const bool has_extra_2 = bits.ReadFlag();
    bits.Skip((has_extra_1 ? 5 : 0) + (has_extra_2 ? 6 : 0));
  }
}

// ELDSpecificConfig().
GeneralAudioConfig ReadEnhancedLowDelay(BitReader& bits,
                                        uint32_t channel_configuration) {
  constexpr uint32_t kSurroundExtension = 2;  // ELDEXT_LDSAC
  GeneralAudioConfig general;
  general.frame_length = bits.ReadFlag() ? 480 : 512;
  ReadResilienceFlags(bits, general);
  general.low_delay_sbr = bits.ReadFlag();
  if (general.low_delay_sbr) {
    bits.Skip(2);  // ldSbrSamplingRate, ldSbrCrcFlag
    SkipLowDelaySbrHeaders(bits, channel_configuration);
  }
  while (const uint32_t extension = bits.Read(4)) {
    general.low_delay_surround |= extension == kSurroundExtension;
    bits.Skip(size_t{8} * bits.ReadEscaped(4, 8, 16));
  }
  return general;
}

// CelpSpecificConfig() and its error-resilient form.
void SkipCelp(BitReader& bits, bool is_resilient) {
  if (!bits.ReadFlag()) {  // isBaseLayer
    bits.Skip(3);
    return;
  }
  const bool is_regular_pulse = bits.ReadFlag();
  bits.Skip((is_resilient ? 3 : 2) + (is_regular_pulse ? 3 : 8));
}

// SSCSpecificConfig().
void SkipSinusoidal(BitReader& bits, uint32_t channel_configuration) {
  bits.Skip(8);
  if (channel_configuration == 1) return;
  if (bits.Read(2) == 1 && channel_configuration == 2) bits.Skip(2);
}

bool ReadSpecificConfig(BitReader& bits, AudioSpecificConfig& config) {
  const ObjectType type = config.object_type;
  switch (type) {
    case kAacMain:
    case kAacLc:
    case kAacSsr:
    case kAacLtp:
    case kAacScalable:
    case kTwinVq:
    case kErAacLc:
    case kErAacLtp:
    case kErAacScalable:
    case kErTwinVq:
    case kErBsac:
    case kErAacLd:
      config.general = ReadGeneralAudio(bits, config);
      return true;
    case kErAacEld:
      config.general = ReadEnhancedLowDelay(bits, config.channel_configuration);
      return true;
    case kCelp:
    case kErCelp:
      SkipCelp(bits, type == kErCelp);
      return true;
    case kHvxc:
    case kErHvxc:
    case kErHiln:
    case kErParametric:
      ReadParametricConfig(bits, type);
      return true;
    case kSsc:
      SkipSinusoidal(bits, config.channel_configuration);
      return true;
    case kLayer1:
    case kLayer2:
    case kLayer3:
      bits.Skip(1);  // MPEG_1_2_SpecificConfig()
      return true;
    default:
      return false;
  }
}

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

absl::Status ReadProtection(BitReader& bits, AudioSpecificConfig& config) {
  config.protection_start_bit = bits.position();
  absl::StatusOr<ProtectionConfig> protection = ParseProtectionConfig(bits);
  const bool is_mapped = config.ep_config == 2 || bits.ReadFlag();
  config.protection_end_bit = bits.position();
  if (bits.overrun()) return absl::OkStatus();  // The caller says so.
  ASSIGN_OR_RETURN(config.protection, std::move(protection));
  return is_mapped ? absl::OkStatus()
                   : absl::InvalidArgumentError(
                         "AudioSpecificConfig: directMapping is reserved");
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
  if (config.ep_config >= 2) RETURN_IF_ERROR(ReadProtection(bits, config));
  if (is_read) {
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

#include "codec/usac/config.h"

#include <array>
#include <cstddef>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"

namespace loudmill::usac {
namespace {

// By usacSamplingFrequencyIndex; 0 is reserved.
constexpr std::array<uint32_t, 31> kSampleRatesHz = {
    96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025,
    8000,  7350,  0,     0,     57600, 51200, 40000, 38400, 34150, 28800, 25600,
    20000, 19200, 17075, 14400, 12800, 9600,  0,     0,     0};

struct FrameLengths {
  int core;
  int output;
  sbr::SbrRatio ratio;
};

// By coreSbrFrameLengthIndex.
constexpr std::array<FrameLengths, 5> kFrameLengths = {{
    {768, 768, sbr::SbrRatio::kNone},
    {1024, 1024, sbr::SbrRatio::kNone},
    {768, 2048, sbr::SbrRatio::kEightToThree},
    {1024, 2048, sbr::SbrRatio::kTwoToOne},
    {1024, 4096, sbr::SbrRatio::kFourToOne},
}};

constexpr uint32_t kExtensionElement = 3;  // usacElementType.

int ReadInt(BitReader& bits, int count) {
  return static_cast<int>(bits.Read(count));
}

absl::Status Reserved(absl::string_view field, uint32_t value) {
  return absl::InvalidArgumentError(
      absl::StrCat(field, " has the reserved value ", value));
}

absl::StatusOr<uint32_t> ParseSampleRate(BitReader& bits) {
  const uint32_t index = bits.Read(5);
  if (index < kSampleRatesHz.size()) {
    if (kSampleRatesHz[index] == 0) {
      return Reserved("usacSamplingFrequencyIndex", index);
    }
    return kSampleRatesHz[index];
  }
  const uint32_t rate_hz = bits.Read(24);
  if (rate_hz == 0) {
    return absl::InvalidArgumentError("usacSamplingFrequency is 0");
  }
  RETURN_IF_ERROR(CheckLimit(Limit::kSampleRateHz, rate_hz));
  return rate_hz;
}

absl::StatusOr<ChannelLayout> ParseLayout(BitReader& bits) {
  if (const uint32_t index = bits.Read(5); index != 0) {
    std::optional<ChannelLayout> layout = DefinedLayout(index);
    if (!layout) {
      return absl::UnimplementedError(
          absl::StrCat("channelConfigurationIndex ", index, " is not known"));
    }
    return *std::move(layout);
  }
  const uint32_t count = bits.ReadEscaped(5, 8, 16);
  RETURN_IF_ERROR(CheckLimit(Limit::kChannels, count));
  ChannelLayout layout;
  while (layout.size() < count && !bits.overrun()) {
    layout.push_back(ChannelFromCode(bits.Read(5)));
  }
  return layout;
}

sbr::SbrConfig ParseSbrConfig(BitReader& bits) {
  sbr::SbrConfig config;
  config.harmonic = bits.ReadFlag();
  config.inter_tes = bits.ReadFlag();
  config.pvc = bits.ReadFlag();
  config.default_header = sbr::ParseSbrHeader(bits);
  return config;
}

MpsConfig ParseMpsConfig(BitReader& bits, int stereo_config_index) {
  MpsConfig config;
  config.freq_res = ReadInt(bits, 3);
  config.fixed_gain_dmx = ReadInt(bits, 3);
  config.temp_shape_config = ReadInt(bits, 2);
  config.decorr_config = ReadInt(bits, 2);
  config.high_rate_mode = bits.ReadFlag();
  config.phase_coding = bits.ReadFlag();
  if (bits.ReadFlag()) config.ott_bands_phase = ReadInt(bits, 5);
  config.residual_coding = stereo_config_index > 1;
  if (config.residual_coding) {
    config.residual_bands = ReadInt(bits, 5);
    config.pseudo_lr = bits.ReadFlag();
  }
  if (config.temp_shape_config == 2) config.env_quant_mode = bits.ReadFlag();
  return config;
}

ChannelElementConfig ParseChannelElement(BitReader& bits,
                                         ChannelElementType type,
                                         sbr::SbrRatio ratio) {
  ChannelElementConfig config = {.type = type};
  if (type == ChannelElementType::kLfe) return config;
  config.time_warped_mdct = bits.ReadFlag();
  config.noise_filling = bits.ReadFlag();
  if (ratio == sbr::SbrRatio::kNone) return config;
  config.sbr = ParseSbrConfig(bits);
  if (type == ChannelElementType::kPair) {
    config.stereo_config_index = ReadInt(bits, 2);
  }
  if (config.stereo_config_index > 0) {
    config.mps = ParseMpsConfig(bits, config.stereo_config_index);
  }
  return config;
}

ExtensionElementConfig ParseExtensionElement(BitReader& bits) {
  ExtensionElementConfig config;
  config.type = static_cast<ExtensionType>(bits.ReadEscaped(4, 8, 16));
  const size_t body_bytes = bits.ReadEscaped(4, 8, 16);
  if (bits.ReadFlag()) {  // usacExtElementDefaultLengthPresent
    config.default_payload_bytes = bits.ReadEscaped(8, 16, 0) + 1;
  }
  config.may_fragment = bits.ReadFlag();
  config.body = bits.ReadBytes(body_bytes);
  return config;
}

// UsacDecoderConfig().
absl::Status ParseElements(BitReader& bits, Config& config) {
  const size_t count = bits.ReadEscaped(4, 8, 16) + 1;
  size_t channels = 0;
  while (config.elements.size() < count && !bits.overrun()) {
    const uint32_t type = bits.Read(2);
    if (type == kExtensionElement) {
      config.elements.emplace_back(ParseExtensionElement(bits));
      continue;
    }
    const ChannelElementConfig element = ParseChannelElement(
        bits, static_cast<ChannelElementType>(type), config.sbr_ratio);
    channels += element.output_channels();
    config.elements.emplace_back(element);
  }
  if (channels == 0 || channels != config.layout.size()) {
    return absl::InvalidArgumentError(
        absl::StrCat("the elements hold ", channels,
                     " channels, and the layout has ", config.layout.size()));
  }
  return absl::OkStatus();
}

// UsacConfigExtension().
std::vector<ConfigExtension> ParseConfigExtensions(BitReader& bits) {
  std::vector<ConfigExtension> extensions(bits.ReadEscaped(2, 4, 8) + 1);
  for (ConfigExtension& extension : extensions) {
    extension.type =
        static_cast<ConfigExtensionType>(bits.ReadEscaped(4, 8, 16));
    extension.body = bits.ReadBytes(bits.ReadEscaped(4, 8, 16));
  }
  return extensions;
}

absl::Status ParseFields(BitReader& bits, Config& config) {
  ASSIGN_OR_RETURN(config.sample_rate_hz, ParseSampleRate(bits));
  const uint32_t length_index = bits.Read(3);
  if (length_index >= kFrameLengths.size()) {
    return Reserved("coreSbrFrameLengthIndex", length_index);
  }
  config.core_frame_length = kFrameLengths[length_index].core;
  config.frame_length = kFrameLengths[length_index].output;
  config.sbr_ratio = kFrameLengths[length_index].ratio;
  ASSIGN_OR_RETURN(config.layout, ParseLayout(bits));
  RETURN_IF_ERROR(ParseElements(bits, config));
  if (bits.ReadFlag()) config.extensions = ParseConfigExtensions(bits);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Config> ParseConfig(BitReader& bits) {
  Config config;
  const absl::Status status = ParseFields(bits, config);
  // Past the end every field reads as 0, so any other complaint would mislead.
  if (bits.overrun()) {
    return absl::InvalidArgumentError("UsacConfig: cut short");
  }
  if (!status.ok()) return At("UsacConfig", status);
  return config;
}

}  // namespace loudmill::usac

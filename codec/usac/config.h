// ISO/IEC 23003-3, 5.2, UsacConfig().

#ifndef CODEC_USAC_CONFIG_H_
#define CODEC_USAC_CONFIG_H_

#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "audio/channel_layout.h"
#include "codec/sbr/config.h"

namespace loudmill::usac {

// Mps212Config(), as coded.
struct MpsConfig {
  int freq_res = 0;
  int fixed_gain_dmx = 0;
  int temp_shape_config = 0;
  int decorr_config = 0;
  bool high_rate_mode = false;
  bool phase_coding = false;
  std::optional<int> ott_bands_phase;
  bool residual_coding = false;  // stereoConfigIndex is 2 or 3.
  int residual_bands = 0;
  bool pseudo_lr = false;
  bool env_quant_mode = false;

  bool operator==(const MpsConfig&) const = default;
};

// In the order of usacElementType.
enum class ChannelElementType { kSingle, kPair, kLfe };

struct ChannelElementConfig {
  ChannelElementType type = ChannelElementType::kSingle;
  bool time_warped_mdct = false;
  bool noise_filling = false;
  std::optional<sbr::SbrConfig> sbr = {};  // Never for an LFE.
  int stereo_config_index = 0;
  std::optional<MpsConfig> mps = {};  // When stereo_config_index > 0.

  int output_channels() const {
    return type == ChannelElementType::kPair ? 2 : 1;
  }
  int core_channels() const {
    return stereo_config_index == 1 ? 1 : output_channels();
  }
  bool operator==(const ChannelElementConfig&) const = default;
};

// usacExtElementType. Other values occur, and are skipped.
enum class ExtensionType : uint32_t {
  kFill = 0,
  kMpegSurround = 1,
  kSaoc = 2,
  kAudioPreRoll = 3,
  kUniDrc = 4,
};

// UsacExtElementConfig().
struct ExtensionElementConfig {
  ExtensionType type = ExtensionType::kFill;
  uint32_t default_payload_bytes = 0;
  bool may_fragment = false;
  std::vector<uint8_t> body = {};

  bool operator==(const ExtensionElementConfig&) const = default;
};

using ElementConfig =
    std::variant<ChannelElementConfig, ExtensionElementConfig>;

// usacConfigExtType. Other values occur, and are ignored.
enum class ConfigExtensionType : uint32_t {
  kFill = 0,
  kLoudnessInfo = 2,
  kStreamId = 7,
};

struct ConfigExtension {
  ConfigExtensionType type = ConfigExtensionType::kFill;
  std::vector<uint8_t> body = {};

  bool operator==(const ConfigExtension&) const = default;
};

struct Config {
  uint32_t sample_rate_hz = 0;  // Of the output.
  int frame_length = 1024;      // Output samples from one access unit.
  int core_frame_length = 1024;
  sbr::SbrRatio sbr_ratio = sbr::SbrRatio::kNone;
  ChannelLayout layout;  // The channel elements' outputs, in order.
  std::vector<ElementConfig> elements;
  std::vector<ConfigExtension> extensions;

  bool operator==(const Config&) const = default;
};

// Leaves `bits` at the end of the configuration.
absl::StatusOr<Config> ParseConfig(BitReader& bits);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_CONFIG_H_

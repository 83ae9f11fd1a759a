// ISO/IEC 14496-3, 1.6.2.1, AudioSpecificConfig().

#ifndef CODEC_MPEG4_AUDIO_SPECIFIC_CONFIG_H_
#define CODEC_MPEG4_AUDIO_SPECIFIC_CONFIG_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "codec/mpeg4/object_type.h"
#include "codec/mpeg4/program_config.h"
#include "codec/mpeg4/protection_config.h"

namespace loudmill::mpeg4 {

// What a configuration says of SBR or PS.
enum class Signalling {
  kImplicit,  // Nothing: only the frames can tell.
  kAbsent,
  kHierarchical,        // Present, as an object type ahead of the core's.
  kBackwardCompatible,  // Present, in an extension after the core's fields.
};

constexpr bool IsExplicit(Signalling signalling) {
  return signalling == Signalling::kHierarchical ||
         signalling == Signalling::kBackwardCompatible;
}

// GASpecificConfig() and ELDSpecificConfig().
struct GeneralAudioConfig {
  int frame_length = 1024;  // Samples of the core in one frame.
  std::optional<ProgramConfig> program;
  bool depends_on_core = false;  // On a CELP layer below it.
  int layer = 0;                 // layerNr, in AAC Scalable.
  bool extension_flag = false;
  int bsac_sub_frames = 0;
  int bsac_layer_bytes = 0;
  bool resilient_sections = false;       // Virtual codebooks.
  bool resilient_scale_factors = false;  // Reversible codes.
  bool resilient_spectrum = false;       // Reordered codewords.
  bool low_delay_sbr = false;
  bool low_delay_surround = false;
};

struct AudioSpecificConfig {
  // The core codec: AAC-LC, not SBR or PS, for HE-AAC.
  ObjectType object_type = ObjectType::kNull;
  uint32_t sample_rate_hz = 0;  // Of the core; 0 for a reserved index.
  // 0 leaves the channels to the type-specific configuration.
  uint32_t channel_configuration = 0;
  // Where UsacConfig(), GASpecificConfig() or the like starts. For ALS this is
  // after the fill bits, so it is a multiple of 8.
  size_t specific_config_bit = 0;

  Signalling sbr = Signalling::kImplicit;
  Signalling ps = Signalling::kImplicit;
  uint32_t sbr_sample_rate_hz = 0;
  uint32_t extension_channel_configuration = 0;  // ER BSAC's multichannel.
  std::optional<GeneralAudioConfig> general;
  int ep_config = 0;
  // With epConfig 2 and 3. It and directMapping take up these bits.
  std::optional<ProtectionConfig> protection;
  size_t protection_start_bit = 0;
  size_t protection_end_bit = 0;

  // Where the configuration ends. Absent if that takes a decoder to find, as
  // for USAC and ALS.
  std::optional<size_t> end_bit;
};

// LATM version 0 states no length. Extensions after the core's fields cannot be
// told from what follows there, and are not looked for.
enum class ConfigLength { kStated, kUnknown };

// The configurations of USAC and ALS are left to their decoders.
absl::StatusOr<AudioSpecificConfig> ParseAudioSpecificConfig(
    std::span<const uint8_t> bytes,
    ConfigLength length = ConfigLength::kStated);

// The configuration that an ADTS or ADIF header stands for. `program` is for
// channel configuration 0.
std::vector<uint8_t> MakeAacConfig(ObjectType type, uint32_t sample_rate_index,
                                   uint32_t channel_configuration,
                                   const ProgramConfig* program);

// The rate of a samplingFrequencyIndex; 0 for a reserved one or the escape.
uint32_t SampleRateFromIndex(uint32_t index);

}  // namespace loudmill::mpeg4

#endif  // CODEC_MPEG4_AUDIO_SPECIFIC_CONFIG_H_

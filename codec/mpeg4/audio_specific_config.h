// ISO/IEC 14496-3, 1.6.2.1, AudioSpecificConfig().

#ifndef CODEC_MPEG4_AUDIO_SPECIFIC_CONFIG_H_
#define CODEC_MPEG4_AUDIO_SPECIFIC_CONFIG_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "codec/mpeg4/object_type.h"

namespace loudmill::mpeg4 {

struct AudioSpecificConfig {
  // The core codec: AAC-LC, not SBR or PS, for HE-AAC.
  ObjectType object_type = ObjectType::kNull;
  uint32_t sample_rate_hz = 0;  // Of the core.
  // 0 leaves the channels to the type-specific configuration.
  uint32_t channel_configuration = 0;
  // Where UsacConfig(), GASpecificConfig() or the like starts. For ALS this is
  // after the fill bits, so it is a multiple of 8.
  size_t specific_config_bit = 0;
};

// The configurations of USAC and ALS are left to their decoders.
absl::StatusOr<AudioSpecificConfig> ParseAudioSpecificConfig(
    std::span<const uint8_t> bytes);

// The rate of a samplingFrequencyIndex; 0 for a reserved one or the escape.
uint32_t SampleRateFromIndex(uint32_t index);

}  // namespace loudmill::mpeg4

#endif  // CODEC_MPEG4_AUDIO_SPECIFIC_CONFIG_H_

// The type-specific parts of an AudioSpecificConfig.

#ifndef CODEC_MPEG4_SPECIFIC_CONFIGS_H_
#define CODEC_MPEG4_SPECIFIC_CONFIGS_H_

#include "audio/bit_reader.h"
#include "codec/mpeg4/audio_specific_config.h"

namespace loudmill::mpeg4 {

// Reads the part for `config.object_type`, and sets `config.general` if there
// is one. False, with `bits` untouched, for a type that is left to a decoder.
bool ReadSpecificConfig(BitReader& bits, AudioSpecificConfig& config);

}  // namespace loudmill::mpeg4

#endif  // CODEC_MPEG4_SPECIFIC_CONFIGS_H_

// What `inspect` says of an MPEG-4 audio stream, and whether it can be decoded.

#ifndef CODEC_MPEG4_DESCRIBE_H_
#define CODEC_MPEG4_DESCRIBE_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "audio/channel_layout.h"
#include "audio/notes.h"
#include "codec/mpeg4/audio_specific_config.h"

namespace loudmill::mpeg4 {

// What decoding showed, since SBR and PS need not be signalled.
struct FoundTools {
  bool sbr = false;
  bool ps = false;
  uint32_t output_rate_hz = 0;
};

// The channels that the core codes, without LFE; absent if it is not stated.
std::optional<int> FullBandChannels(const AudioSpecificConfig& config);

// For the AAC family: the object type, the lowest profile and level that hold
// the stream, and how SBR and PS are signalled.
StreamNotes Describe(const AudioSpecificConfig& config,
                     const FoundTools& found);

// The object type, profile and level of a codec outside the AAC family.
std::vector<Property> DescribeKind(ObjectType type, const ChannelLayout& layout,
                                   uint32_t sample_rate_hz);

// UNIMPLEMENTED, naming it, for an object type or a tool that no decoder here
// has, ours or FFmpeg's.
absl::Status CheckImplemented(const AudioSpecificConfig& config);

}  // namespace loudmill::mpeg4

#endif  // CODEC_MPEG4_DESCRIBE_H_

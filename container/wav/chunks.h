// The bodies of the WAVE chunks that describe the audio.

#ifndef CONTAINER_WAV_CHUNKS_H_
#define CONTAINER_WAV_CHUNKS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "audio/notes.h"
#include "codec/packet.h"

namespace loudmill::wav {

// No parser here looks further into a body.
inline constexpr size_t kParsedBodyBytes = 422;

struct FormatChunk {
  CodecConfig config;
  size_t frame_bytes = 0;
  bool layout_is_assumed = false;
};

// UNIMPLEMENTED for anything but integer and float PCM.
absl::StatusOr<FormatChunk> ParseFormatChunk(std::span<const uint8_t> body);

// The loudness fields of EBU Tech 3285 version 2, if any is set.
std::optional<DeclaredLoudness> ParseBextLoudness(
    std::span<const uint8_t> body);

}  // namespace loudmill::wav

#endif  // CONTAINER_WAV_CHUNKS_H_

// The loudness fields that version 2 adds to Broadcast WAVE's 'bext' chunk (EBU
// Tech 3285), read and written.

#ifndef CONTAINER_WAV_BEXT_H_
#define CONTAINER_WAV_BEXT_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "audio/byte_source.h"
#include "audio/notes.h"

namespace loudmill::wav {

// The part of the body that ends with those fields.
inline constexpr size_t kBextParsedBytes = 422;

// Nothing unless one of them is set.
std::optional<DeclaredLoudness> ParseBextLoudness(
    std::span<const uint8_t> body);

// Appends a copy of a WAVE, RF64 or BW64 file to `sink`, in order. An existing
// 'bext' keeps its place and its other fields; a new one goes ahead of 'fmt '.
// An absent value is marked unused, and one out of range is clamped and adds to
// `warnings`.
absl::Status WriteBextLoudness(ByteSource& source,
                               const DeclaredLoudness& loudness, ByteSink& sink,
                               std::vector<std::string>& warnings);

// Whether the file has a 'bext' chunk.
absl::StatusOr<bool> HasBext(ByteSource& source);

// Writes the values into the 'bext' of `file`, which `source` reads. False,
// with nothing written, if there is none with room for them.
absl::StatusOr<bool> PatchBextLoudness(ByteSource& source,
                                       const DeclaredLoudness& loudness,
                                       ByteSink& file,
                                       std::vector<std::string>& warnings);

}  // namespace loudmill::wav

#endif  // CONTAINER_WAV_BEXT_H_

// The containers that libavformat may read for us. Any other, and so every
// playlist, image and subtitle format, is not media.

#ifndef CONTAINER_LIBAV_FORMATS_H_
#define CONTAINER_LIBAV_FORMATS_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "audio/byte_source.h"

namespace loudmill::libav {

struct Format {
  enum Trait : uint8_t {
    kSeeks = 1,         // It cannot be read front to back.
    kNeedsScan = 2,     // Its streams or codecs show only in its packets.
    kStatesLength = 4,  // Exactly, for each track.
    kRaw = 8,  // Nothing but frames, which a parser finds by their sync words.
    kTimed = 16,  // It has timestamps, which libavformat makes up for others.
    kMonoTracks =
        32,  // A mix may lie in several tracks, which are read together.
  };

  const char* demuxer;     // libavformat's name.
  absl::string_view name;  // Ours, as JSON has it.
  int traits = 0;

  bool Has(Trait trait) const { return (traits & trait) != 0; }
};

// The format of the bytes from `start` on; INVALID_ARGUMENT if they have none.
// "adts" and "loas" are found, even in mid-frame, but are for our own readers.
absl::StatusOr<const Format*> ProbeFormat(ByteSource& source, uint64_t start);

// The format that has `name`, which must exist.
const Format& FormatNamed(absl::string_view name);

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_FORMATS_H_

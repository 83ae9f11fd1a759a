// What some formats say about their audio's bytes, kept true when those change.

#ifndef CONTAINER_REWRITE_CHECKSUMS_H_
#define CONTAINER_REWRITE_CHECKSUMS_H_

#include <cstdint>

#include "absl/status/status.h"
#include "audio/byte_source.h"

namespace loudmill {

// `sink` holds `changed`, a copy of the Matroska file `original` in which
// nothing has moved. A cluster's CRC-32 that was wrong stays wrong.
absl::Status UpdateMatroskaChecksums(ByteSource& original, ByteSource& changed,
                                     ByteSink& sink);

// `sink` holds `changed`, an MP3 file whose audio frames from `start` up to
// `end` are new and have one bit rate. Corrects the length, seek table and
// checksums in its Xing frame, if it has one, and clears its ReplayGain.
absl::Status UpdateXingFrame(ByteSource& changed, uint64_t start, uint64_t end,
                             ByteSink& sink);

}  // namespace loudmill

#endif  // CONTAINER_REWRITE_CHECKSUMS_H_

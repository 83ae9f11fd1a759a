// Takes one PID's elementary stream out of MPEG-TS, and puts a changed one back
// into the same packets: ISO/IEC 13818-1, 2.4.3.

#ifndef CONTAINER_REWRITE_TRANSPORT_STREAM_H_
#define CONTAINER_REWRITE_TRANSPORT_STREAM_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/rewrite/replaced_bytes.h"

namespace loudmill {

struct PidPayload {
  uint32_t pid = 0;
  // Where in the payload each PES packet starts, and then where the last ends.
  std::vector<uint64_t> bounds = {};
};

// Appends the payload, without its PES headers, to the empty `payload`.
absl::StatusOr<PidPayload> ExtractPayload(ByteSource& stream, uint32_t pid,
                                          ByteSink& payload);

// Appends a copy of `stream` to `sink`, in which each PES packet keeps its
// header and holds what has replaced its payload. Other PIDs keep their bytes,
// and every packet keeps its place, unless the payload outgrows its packets and
// the null packets near them. Returns how many packets were added then.
absl::StatusOr<uint64_t> ReplacePayload(ByteSource& stream,
                                        const PidPayload& old,
                                        ReplacedBytes& payload, ByteSink& sink);

}  // namespace loudmill

#endif  // CONTAINER_REWRITE_TRANSPORT_STREAM_H_

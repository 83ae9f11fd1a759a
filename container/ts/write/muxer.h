#ifndef CONTAINER_TS_WRITE_MUXER_H_
#define CONTAINER_TS_WRITE_MUXER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/muxer.h"

namespace loudmill::ts {

// Writes a copy of a transport stream with new audio on one PID. Every other
// packet and the clock are kept, and so are services, tables and cues. Null
// unless the origin is such a stream, of which all of one track is replaced.
absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const OriginFile& origin,
                                                 const CodedStream& stream,
                                                 ByteSink& sink);

}  // namespace loudmill::ts

#endif  // CONTAINER_TS_WRITE_MUXER_H_

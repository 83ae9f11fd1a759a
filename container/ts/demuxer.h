#ifndef CONTAINER_TS_DEMUXER_H_
#define CONTAINER_TS_DEMUXER_H_

#include <cstdint>
#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/demuxer.h"

namespace loudmill::ts {

// Opens the same stream with libavformat, whose tracks have their PIDs as ids.
using OpenForeign = std::function<absl::StatusOr<std::unique_ptr<Demuxer>>()>;

// A track's id is its first PID. `open_foreign` serves for a stream without
// tables, and for codecs whose frames we do not find ourselves.
absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(ByteSource& source,
                                                     uint64_t start,
                                                     OpenForeign open_foreign);

}  // namespace loudmill::ts

#endif  // CONTAINER_TS_DEMUXER_H_

#ifndef CONTAINER_OPEN_DEMUXER_H_
#define CONTAINER_OPEN_DEMUXER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/demuxer.h"

namespace loudmill {

// Finds the container by its content. Input that is empty, is not media or has
// no audio track is INVALID_ARGUMENT.
absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(ByteSource& source);

}  // namespace loudmill

#endif  // CONTAINER_OPEN_DEMUXER_H_

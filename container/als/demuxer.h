// Raw ALS files: an ALSSpecificConfig, and then the frames.

#ifndef CONTAINER_ALS_DEMUXER_H_
#define CONTAINER_ALS_DEMUXER_H_

#include <cstdint>
#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/demuxer.h"

namespace loudmill::als {

// Whether a file that starts with `head` is for OpenDemuxer().
bool Recognizes(std::span<const uint8_t> head);

// Reads front to back, so a stream needs no spool.
absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(ByteSource& source);

}  // namespace loudmill::als

#endif  // CONTAINER_ALS_DEMUXER_H_

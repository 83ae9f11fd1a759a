// MP4, MOV, M4A and CMAF files as audio tracks.

#ifndef CONTAINER_MP4_DEMUXER_H_
#define CONTAINER_MP4_DEMUXER_H_

#include <cstdint>
#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/demuxer.h"

namespace loudmill::mp4 {

// Whether a file that starts with `head` is made of boxes. 8 bytes are enough.
bool Recognize(std::span<const uint8_t> head);

// Fragments are read as their packets are, so a stream need not have ended. A
// fragmented track has a duration only if the source's size is known by now.
absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(ByteSource& source);

// Whether a track's `config` failed only because its codec is not MPEG-4 audio,
// so that another demuxer may well read it. Such a track has its notes, edits
// and language like any other. False for an encrypted or broken track.
bool IsForeignCodec(const absl::Status& config_status);

// The channels that such a track's sample entry states, in the order of its
// samples; empty if it states none.
ChannelLayout ForeignLayout(const absl::Status& config_status);

// For a track that another demuxer reads: fails if fragments are missing.
absl::Status CheckFragments(ByteSource& source);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_DEMUXER_H_

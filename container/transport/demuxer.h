// MPEG-4 audio with no container around it: LOAS, ADTS and ADIF.

#ifndef CONTAINER_TRANSPORT_DEMUXER_H_
#define CONTAINER_TRANSPORT_DEMUXER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/demuxer.h"
#include "container/transport/unit_reader.h"

namespace loudmill::transport {

// The framing of the frames that begin exactly at `start`, if any do.
absl::StatusOr<std::optional<Framing>> FramingAt(ByteSource& source,
                                                 uint64_t start);

// The stream may begin in the middle of a frame. It is read front to back.
std::unique_ptr<Demuxer> OpenFramed(ByteSource& source, uint64_t start,
                                    Framing framing);

bool IsAdif(std::span<const uint8_t> head);

// ADIF marks no frames, so all of its audio is one packet.
absl::StatusOr<std::unique_ptr<Demuxer>> OpenAdif(ByteSource& source,
                                                  uint64_t start);

}  // namespace loudmill::transport

#endif  // CONTAINER_TRANSPORT_DEMUXER_H_

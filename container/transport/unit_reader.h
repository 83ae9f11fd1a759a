#ifndef CONTAINER_TRANSPORT_UNIT_READER_H_
#define CONTAINER_TRANSPORT_UNIT_READER_H_

#include <cstddef>
#include <memory>
#include <optional>

#include "audio/notes.h"
#include "container/demuxer.h"

namespace loudmill::transport {

enum class Framing { kLoas, kProtectedLoas, kAdts };

// What a track of either framing is listed with. The real configuration comes
// with its first packet.
inline CodecConfig InBandConfig() { return {.family = CodecFamily::kMpeg4}; }

// The access units in `pieces`, a run of bytes that may be cut anywhere. It
// keeps `notes`, which must outlive it, up to date.
//
// LATM may hold several programmes. Without `programme`, the first is read, and
// a warning tells of any others.
std::unique_ptr<TrackReader> MakeUnitReader(
    Framing framing, std::unique_ptr<PacketSource> pieces, StreamNotes& notes,
    std::optional<size_t> programme = {});

// By the first configuration in `pieces`; 1 if none comes soon.
size_t CountProgrammes(Framing framing, PacketSource& pieces);

}  // namespace loudmill::transport

#endif  // CONTAINER_TRANSPORT_UNIT_READER_H_

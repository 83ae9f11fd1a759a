#ifndef MEDIA_READ_UNPACK_AHEAD_H_
#define MEDIA_READ_UNPACK_AHEAD_H_

#include <memory>

#include "audio/idle_threads.h"
#include "codec/packet.h"
#include "container/demuxer.h"

namespace loudmill {

// The same packets, events and errors. While threads are idle it reads a few
// seconds ahead, and has them do what can be done to packets before they are
// decoded. `config` is that of the first packet.
std::unique_ptr<TrackReader> UnpackAhead(std::unique_ptr<TrackReader> packets,
                                         const CodecConfig& config,
                                         IdleThreads& threads);

}  // namespace loudmill

#endif  // MEDIA_READ_UNPACK_AHEAD_H_

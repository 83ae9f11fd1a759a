// RFC 3533, 4: an Ogg file may be a chain of whole files, its links, as a
// recording of a radio stream is. What libavformat makes of one differs with
// its version, so it is given each link as a file of its own.

#ifndef CONTAINER_OGG_CHAIN_H_
#define CONTAINER_OGG_CHAIN_H_

#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/demuxer.h"

namespace loudmill::ogg {

using OpenLink =
    std::function<absl::StatusOr<std::unique_ptr<Demuxer>>(ByteSource&)>;

// The tracks are those of the first link. `source` must outlive the result.
absl::StatusOr<std::unique_ptr<Demuxer>> OpenChain(ByteSource& source,
                                                   OpenLink open_link);

}  // namespace loudmill::ogg

#endif  // CONTAINER_OGG_CHAIN_H_

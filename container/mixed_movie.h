#ifndef CONTAINER_MIXED_MOVIE_H_
#define CONTAINER_MIXED_MOVIE_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/demuxer.h"

namespace loudmill {

// An MP4 or MOV file. Our own demuxer lists the tracks and their edits, and
// reads those of MPEG-4 audio; libavformat reads the others.
absl::StatusOr<std::unique_ptr<Demuxer>> OpenMixedMovie(ByteSource& source);

}  // namespace loudmill

#endif  // CONTAINER_MIXED_MOVIE_H_

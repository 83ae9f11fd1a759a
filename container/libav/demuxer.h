#ifndef CONTAINER_LIBAV_DEMUXER_H_
#define CONTAINER_LIBAV_DEMUXER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/demuxer.h"
#include "container/libav/formats.h"

namespace loudmill::libav {

// Each reader has a context of its own. A sequential format releases what all
// open readers have passed.
absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(ByteSource& source,
                                                     const Format& format);

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_DEMUXER_H_

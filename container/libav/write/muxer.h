#ifndef CONTAINER_LIBAV_WRITE_MUXER_H_
#define CONTAINER_LIBAV_WRITE_MUXER_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/muxer.h"

namespace loudmill::libav {

// One of libavformat's, as loudmill::OpenMuxer() describes it.
absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const MuxerOptions& options,
                                                 const CodedStream& stream,
                                                 ByteSink& sink);

// Muxer::Losses() of an output that holds nothing but the new audio.
absl::StatusOr<std::vector<std::string>> LossesOfBareAudio(
    const OriginFile& origin);

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_WRITE_MUXER_H_

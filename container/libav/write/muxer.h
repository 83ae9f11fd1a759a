#ifndef CONTAINER_LIBAV_WRITE_MUXER_H_
#define CONTAINER_LIBAV_WRITE_MUXER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/muxer.h"
#include "container/tags/tag.h"

namespace loudmill::libav {

// Whether the container takes other tracks besides the new one.
bool HoldsTracks(Container container);

// One of libavformat's, as loudmill::OpenMuxer() describes it. It takes what it
// can hold out of `metadata`, and writes behind what `sink` already has.
absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const MuxerOptions& options,
                                                 const CodedStream& stream,
                                                 tags::Metadata& metadata,
                                                 ByteSink& sink);

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_WRITE_MUXER_H_

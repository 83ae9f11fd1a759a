#ifndef CONTAINER_WAV_MUXER_H_
#define CONTAINER_WAV_MUXER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/muxer.h"
#include "container/tags/tag.h"

namespace loudmill::wav {

// Writes PCM as WAVE or RF64, with the chunks that it takes out of `metadata`.
absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const MuxerOptions& options,
                                                 const CodedStream& stream,
                                                 tags::Metadata& metadata,
                                                 ByteSink& sink);

}  // namespace loudmill::wav

#endif  // CONTAINER_WAV_MUXER_H_

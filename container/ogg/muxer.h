#ifndef CONTAINER_OGG_MUXER_H_
#define CONTAINER_OGG_MUXER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/muxer.h"
#include "container/tags/tag.h"

namespace loudmill::ogg {

// Writes Opus (RFC 7845) or Vorbis in Ogg (RFC 3533), with the comment that it
// takes out of `metadata`.
absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const CodedStream& stream,
                                                 tags::Metadata& metadata,
                                                 ByteSink& sink);

}  // namespace loudmill::ogg

#endif  // CONTAINER_OGG_MUXER_H_

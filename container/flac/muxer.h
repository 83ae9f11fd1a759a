#ifndef CONTAINER_FLAC_MUXER_H_
#define CONTAINER_FLAC_MUXER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/muxer.h"
#include "container/tags/tag.h"

namespace loudmill::flac {

// Writes a FLAC file (RFC 9639), with the blocks that it takes out of
// `metadata`.
absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const CodedStream& stream,
                                                 tags::Metadata& metadata,
                                                 ByteSink& sink);

}  // namespace loudmill::flac

#endif  // CONTAINER_FLAC_MUXER_H_

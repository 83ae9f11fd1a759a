#ifndef CONTAINER_OPEN_MUXER_H_
#define CONTAINER_OPEN_MUXER_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "codec/coded_stream.h"
#include "container/muxer.h"

namespace loudmill {

// The muxer that `options` call for, with its header written. `sink` is empty.
// It and the origin's bytes must outlive the result.
absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const MuxerOptions& options,
                                                 const CodedStream& stream,
                                                 ByteSink& sink);

// A sentence for each thing of `origin` that a file of audio alone leaves out.
absl::StatusOr<std::vector<std::string>> LossesOfBareAudio(
    const OriginFile& origin);

}  // namespace loudmill

#endif  // CONTAINER_OPEN_MUXER_H_

#ifndef CONTAINER_ALS_MUXER_H_
#define CONTAINER_ALS_MUXER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/muxer.h"

namespace loudmill::als {

// Writes a raw ALS file. Each packet is a whole random-access unit, and goes
// behind its size, so that a decoder can find the units without reading them.
absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const CodedStream& stream,
                                                 ByteSink& sink);

}  // namespace loudmill::als

#endif  // CONTAINER_ALS_MUXER_H_

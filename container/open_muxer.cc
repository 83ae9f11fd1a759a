#include "container/open_muxer.h"

#include <utility>

#include "audio/status.h"
#include "container/als/muxer.h"
#include "container/libav/write/muxer.h"

namespace loudmill {

absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const MuxerOptions& options,
                                                 const CodedStream& stream,
                                                 ByteSink& sink) {
  if (options.container != Container::kAls)
    return libav::OpenMuxer(options, stream, sink);
  ASSIGN_OR_RETURN(auto losses, libav::LossesOfBareAudio(options.origin));
  return als::OpenMuxer(stream, sink, std::move(losses));
}

}  // namespace loudmill

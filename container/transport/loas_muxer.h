#ifndef CONTAINER_TRANSPORT_LOAS_MUXER_H_
#define CONTAINER_TRANSPORT_LOAS_MUXER_H_

#include <memory>

#include "audio/byte_source.h"
#include "container/muxer.h"

namespace loudmill::transport {

// Writes MPEG-4 audio as an AudioSyncStream (ISO/IEC 14496-3, 1.7), with the
// configuration ahead of each sync packet.
std::unique_ptr<Muxer> OpenLoasMuxer(const CodedStream& stream, ByteSink& sink);

}  // namespace loudmill::transport

#endif  // CONTAINER_TRANSPORT_LOAS_MUXER_H_

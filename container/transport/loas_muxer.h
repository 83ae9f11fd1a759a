#ifndef CONTAINER_TRANSPORT_LOAS_MUXER_H_
#define CONTAINER_TRANSPORT_LOAS_MUXER_H_

#include <memory>
#include <string>
#include <vector>

#include "audio/byte_source.h"
#include "container/muxer.h"

namespace loudmill::transport {

// Writes MPEG-4 audio as an AudioSyncStream (ISO/IEC 14496-3, 1.7), with the
// configuration ahead of each sync packet. Such a file holds nothing else;
// `losses` say what that leaves out.
std::unique_ptr<Muxer> OpenLoasMuxer(const CodedStream& stream, ByteSink& sink,
                                     std::vector<std::string> losses);

}  // namespace loudmill::transport

#endif  // CONTAINER_TRANSPORT_LOAS_MUXER_H_

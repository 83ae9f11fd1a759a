// ISO/IEC 14496-3, 1.7: AudioSyncStream() and the LATM multiplex inside it.

#ifndef CONTAINER_TRANSPORT_LOAS_H_
#define CONTAINER_TRANSPORT_LOAS_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "container/transport/frame_syntax.h"

namespace loudmill::transport {

size_t LoasFrameLength(std::span<const uint8_t> head);

std::unique_ptr<FrameSyntax> MakeLoasSyntax();

}  // namespace loudmill::transport

#endif  // CONTAINER_TRANSPORT_LOAS_H_

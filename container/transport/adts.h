// ISO/IEC 14496-3, adts_frame().

#ifndef CONTAINER_TRANSPORT_ADTS_H_
#define CONTAINER_TRANSPORT_ADTS_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "container/transport/frame_syntax.h"

namespace loudmill::transport {

size_t AdtsFrameLength(std::span<const uint8_t> head);

// The blocks of one frame make one unit, as only a decoder can tell them apart.
std::unique_ptr<FrameSyntax> MakeAdtsSyntax();

}  // namespace loudmill::transport

#endif  // CONTAINER_TRANSPORT_ADTS_H_

// ISO/IEC 14496-3, 1.7: AudioSyncStream(), EPAudioSyncStream() and the LATM
// multiplex inside them.

#ifndef CONTAINER_TRANSPORT_LOAS_H_
#define CONTAINER_TRANSPORT_LOAS_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "container/transport/frame_syntax.h"

namespace loudmill::transport {

size_t LoasFrameLength(std::span<const uint8_t> head);
size_t ProtectedLoasFrameLength(std::span<const uint8_t> head);

// They give the access units of one programme, counted from 0.
std::unique_ptr<FrameSyntax> MakeLoasSyntax(size_t programme);
std::unique_ptr<FrameSyntax> MakeProtectedLoasSyntax(size_t programme);

}  // namespace loudmill::transport

#endif  // CONTAINER_TRANSPORT_LOAS_H_

#ifndef CODEC_UNPACKER_H_
#define CODEC_UNPACKER_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <span>

namespace loudmill {

// A part of decoding that any thread can do ahead of time. It keeps the outcome
// for the decoder, which finds it in the Packet and gives the same audio and
// errors without it.
class Unpacker {
 public:
  virtual ~Unpacker() = default;

  // Whether those of one maker must take turns, in the order of the packets.
  // They must still bear packets that are left out.
  virtual bool needs_order() const { return false; }

  // `bytes` last until the decoder has had the packet.
  virtual void Unpack(std::span<const uint8_t> bytes) = 0;
};

// Empty for a codec that has no such part.
using UnpackerMaker = std::function<std::unique_ptr<Unpacker>()>;

}  // namespace loudmill

#endif  // CODEC_UNPACKER_H_

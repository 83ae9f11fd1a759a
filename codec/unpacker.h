#ifndef CODEC_UNPACKER_H_
#define CODEC_UNPACKER_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <span>

namespace loudmill {

// The part of decoding that needs no other packet, so that any thread can do it
// ahead of time. It keeps the outcome for the decoder, which finds it in the
// Packet and gives the same audio and errors without it.
class Unpacker {
 public:
  virtual ~Unpacker() = default;

  // `bytes` last until the decoder has had the packet.
  virtual void Unpack(std::span<const uint8_t> bytes) = 0;
};

// Empty for a codec whose frames all build on one another.
using UnpackerMaker = std::function<std::unique_ptr<Unpacker>()>;

}  // namespace loudmill

#endif  // CODEC_UNPACKER_H_

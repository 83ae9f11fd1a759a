// A FLAC frame (RFC 9639, section 9) of the kinds that encoders write by
// default. FFmpeg's decoder has the rest, and says what is wrong with a bad
// one.

#ifndef CODEC_FLAC_FRAME_H_
#define CODEC_FLAC_FRAME_H_

#include <cstdint>
#include <optional>
#include <span>

#include "audio/bit_reader.h"
#include "audio/block.h"
#include "codec/unpacker.h"

namespace loudmill::flac {

class Frame final : public Unpacker {
 public:
  void Unpack(std::span<const uint8_t> bytes) override;

  // Empty unless the bytes were exactly one intact frame. Its format names no
  // positions, and its rate is 0 if the frame leaves that to the stream.
  AudioBlock audio() const { return samples_.View(frames_); }

 private:
  struct Header {
    size_t frames;
    uint32_t sample_rate_hz;
    uint32_t assignment;  // Of channels.
    int bits;
  };

  static std::optional<Header> ReadHeader(BitReader& bits);
  bool ReadChannels(BitReader& bits, const Header& header);

  BlockBuffer samples_;
  size_t frames_ = 0;
};

}  // namespace loudmill::flac

#endif  // CODEC_FLAC_FRAME_H_

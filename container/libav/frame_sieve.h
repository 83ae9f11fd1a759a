#ifndef CONTAINER_LIBAV_FRAME_SIEVE_H_
#define CONTAINER_LIBAV_FRAME_SIEVE_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace loudmill::libav {

// libavformat's parsers hand over whatever lies between two frames together
// with one of them. Its decoders then pass over a hole of any size without a
// word, or drop a sound frame for the tag before it. This tells them apart.
class FrameSieve {
 public:
  enum class Codec { kMpegAudio, kAc3, kDts };

  struct Sifted {
    std::span<const uint8_t> frames;  // Empty if there are none.
    uint64_t lost_frames = 0;         // Before them, going by their size.
    bool is_copy = false;             // They began in an earlier packet.
  };

  explicit FrameSieve(Codec codec) : codec_(codec) {}

  Sifted Sift(std::span<const uint8_t> bytes);

  // Whether what followed the last frame is too long for a cut frame, and is no
  // tag.
  bool ends_in_junk() const;

 private:
  size_t FrameBytes(std::span<const uint8_t> head) const;
  size_t FirstFrameAt(std::span<const uint8_t> bytes) const;
  std::span<const uint8_t> DropTags(std::span<const uint8_t> bytes);
  void NoteJunk(std::span<const uint8_t> bytes);
  uint64_t TakeLostFrames();
  Sifted SiftDts(std::span<const uint8_t> bytes);

  Codec codec_;
  size_t frame_bytes_ = 0;  // Of the latest frames; 0 before the first.
  int kind_ = 0;
  std::vector<uint8_t> begun_frame_;
  std::vector<uint8_t> joined_;
  uint64_t tag_bytes_left_ = 0;
  uint64_t junk_bytes_ = 0;  // Since then.
  uint64_t junk_zeros_ = 0;
  std::string junk_end_;
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_FRAME_SIEVE_H_

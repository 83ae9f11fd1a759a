#ifndef CODEC_LIBAV_OWN_FRAMES_H_
#define CODEC_LIBAV_OWN_FRAMES_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "audio/block.h"
#include "codec/ac3/frame.h"
#include "codec/libav/library.h"
#include "codec/packet.h"
#include "codec/unpacker.h"

namespace loudmill::libav {

// We decode the plain and intact frames of FLAC and AC-3 ourselves, which is
// faster and can be shared among threads. libavcodec gets all others.
class OwnFrames {
 public:
  struct Decoded {
    AudioBlock block;  // Its format means nothing.
    AVChannelLayout layout;
    int sample_rate_hz;
    int exact_bits;  // 0 unless it is lossless.
  };

  static UnpackerMaker UnpackersFor(AVCodecID id);

  explicit OwnFrames(AVCodecID id = AV_CODEC_ID_NONE);

  // Absent if the packet is for `context`, which must first decode and drop
  // TakeFrameBefore(), as the two overlap.
  std::optional<Decoded> Decode(const Packet& packet,
                                const AVCodecContext& context);
  std::vector<uint8_t> TakeFrameBefore() {
    return std::exchange(frame_before_, {});
  }

  // libavcodec has decoded a packet. If the next overlaps it, it keeps the
  // stream.
  void NoteForeignFrame();

 private:
  std::optional<Decoded> FinishAc3(ac3::Frame& frame, const Packet& packet);

  AVCodecID id_;
  std::unique_ptr<Unpacker> spare_;  // For packets that come as they are.
  ac3::Overlap overlap_ = {};
  uint64_t overlap_mask_ = 0;  // Of its channels.
  std::vector<uint8_t> frame_before_;
};

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_OWN_FRAMES_H_

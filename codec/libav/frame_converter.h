#ifndef CODEC_LIBAV_FRAME_CONVERTER_H_
#define CODEC_LIBAV_FRAME_CONVERTER_H_

#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "codec/libav/library.h"

namespace loudmill::libav {

// FFmpeg's frames as blocks. Planar float, which most decoders give, is not
// copied.
class FrameConverter {
 public:
  // `container_layout` serves for frames that state no positions.
  explicit FrameConverter(ChannelLayout container_layout = {})
      : container_layout_(std::move(container_layout)) {}

  // Valid while `frame` is, and until the next call. `exact_bits` is 0 unless
  // the codec is lossless; it is cut to the width of the frame's samples.
  absl::StatusOr<AudioBlock> Convert(const AVFrame& frame, int exact_bits);

  // Gives samples from elsewhere the format that such a frame would have.
  absl::StatusOr<AudioBlock> Label(AudioBlock block,
                                   const AVChannelLayout& layout,
                                   int sample_rate_hz, int exact_bits);

  // FFmpeg calls two independent channels stereo.
  void set_dual_mono(bool is_dual_mono) { is_dual_mono_ = is_dual_mono; }

  const AudioFormat& format() const { return format_; }
  // Empty unless a layout had to be assumed.
  const std::string& warning() const { return warning_; }

 private:
  absl::Status AdoptLayout(const AVChannelLayout& layout);

  ChannelLayout container_layout_;
  uint64_t mask_ = 0;  // Behind `format_.layout`; 0 if that is no plain mask.
  bool is_dual_mono_ = false;
  AudioFormat format_;
  std::string warning_;
  // One for packed samples, or one for each plane.
  std::vector<BlockBuffer> buffers_;
  std::vector<const float*> planes_;
  std::vector<const int32_t*> integer_planes_;
};

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_FRAME_CONVERTER_H_

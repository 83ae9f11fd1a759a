// Owners of libavcodec's objects. LoadCodecs() must have succeeded.

#ifndef CODEC_LIBAV_HANDLES_H_
#define CODEC_LIBAV_HANDLES_H_

#include <algorithm>
#include <cstdint>
#include <memory>
#include <new>
#include <span>

#include "codec/libav/library.h"

namespace loudmill::libav {

struct Free {
  void operator()(AVCodecContext* context) const {
    Av().avcodec_free_context(&context);
  }
  void operator()(AVCodecParameters* parameters) const {
    Av().avcodec_parameters_free(&parameters);
  }
  void operator()(AVFrame* frame) const { Av().av_frame_free(&frame); }
  void operator()(AVPacket* packet) const { Av().av_packet_free(&packet); }
};

template <typename Object>
using Owned = std::unique_ptr<Object, Free>;

// For allocations of a small, fixed size: failure throws, as it does for `new`.
template <typename Object>
Object* Allocated(Object* object) {
  if (object == nullptr) throw std::bad_alloc();
  return object;
}

inline Owned<AVCodecContext> NewCodecContext(const AVCodec* codec) {
  return Owned<AVCodecContext>(Allocated(Av().avcodec_alloc_context3(codec)));
}
inline Owned<AVCodecParameters> NewCodecParameters() {
  return Owned<AVCodecParameters>(Allocated(Av().avcodec_parameters_alloc()));
}
inline Owned<AVFrame> NewFrame() {
  return Owned<AVFrame>(Allocated(Av().av_frame_alloc()));
}
inline Owned<AVPacket> NewPacket() {
  return Owned<AVPacket>(Allocated(Av().av_packet_alloc()));
}

// Empty if `packet` has none of that type.
inline std::span<const uint8_t> SideData(const AVPacket& packet,
                                         AVPacketSideDataType type) {
  size_t size = 0;
  const uint8_t* bytes = Av().av_packet_get_side_data(&packet, type, &size);
  return {bytes, size};
}

// Gives an AVCodecContext or AVCodecParameters a padded copy of `bytes`.
template <typename Object>
void SetExtradata(std::span<const uint8_t> bytes, Object& object) {
  Av().av_free(object.extradata);
  object.extradata = static_cast<uint8_t*>(
      Allocated(Av().av_mallocz(bytes.size() + AV_INPUT_BUFFER_PADDING_SIZE)));
  object.extradata_size = static_cast<int>(bytes.size());
  std::copy(bytes.begin(), bytes.end(), object.extradata);
}

}  // namespace loudmill::libav

namespace loudmill {

// Declared in codec/packet.h.
struct LibavParameters {
  libav::Owned<AVCodecParameters> codec;
};

}  // namespace loudmill

#endif  // CODEC_LIBAV_HANDLES_H_

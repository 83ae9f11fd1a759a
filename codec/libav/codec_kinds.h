#ifndef CODEC_LIBAV_CODEC_KINDS_H_
#define CODEC_LIBAV_CODEC_KINDS_H_

#include "codec/libav/library.h"

namespace loudmill::libav {

// False for a codec that can be either, such as DTS or WavPack.
inline bool IsLossless(AVCodecID id) {
  const AVCodecDescriptor* descriptor = Av().avcodec_descriptor_get(id);
  return descriptor != nullptr &&
         (descriptor->props & (AV_CODEC_PROP_LOSSLESS | AV_CODEC_PROP_LOSSY)) ==
             AV_CODEC_PROP_LOSSLESS;
}

inline bool IsMpegAudio(AVCodecID id) {
  return id == AV_CODEC_ID_MP1 || id == AV_CODEC_ID_MP2 ||
         id == AV_CODEC_ID_MP3;
}

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_CODEC_KINDS_H_

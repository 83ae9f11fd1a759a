#ifndef CONTAINER_MP4_CODEC_TRAITS_H_
#define CONTAINER_MP4_CODEC_TRAITS_H_

#include <cstdint>

#include "codec/packet.h"

namespace loudmill::mp4 {

// The little that the container must know of a codec.
struct CodecTraits {
  bool is_usac = false;
  bool is_als = false;
  uint32_t als_sample_rate_hz = 0;
  // From one random-access frame to the next; 0 if there are none.
  uint32_t als_unit_frames = 0;
};

CodecTraits TraitsOf(const CodecConfig& config);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_CODEC_TRAITS_H_

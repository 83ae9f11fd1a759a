// The 'esds' box, which holds an ES_Descriptor of ISO/IEC 14496-1.

#ifndef CONTAINER_MP4_STREAM_DESCRIPTOR_H_
#define CONTAINER_MP4_STREAM_DESCRIPTOR_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

struct StreamDescriptor {
  static constexpr uint8_t kMpeg4Audio = 0x40;

  uint8_t object_type = kMpeg4Audio;  // objectTypeIndication
  Bytes specific_info = {};

  // Whether `specific_info` is an AudioSpecificConfig. MPEG-2 AAC's three
  // profiles have one too, if they have anything.
  bool IsMpeg4Audio() const {
    return object_type == kMpeg4Audio ||
           (object_type >= 0x66 && object_type <= 0x68 &&
            !specific_info.empty());
  }
};

absl::StatusOr<StreamDescriptor> ParseStreamDescriptor(const Box& esds);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_STREAM_DESCRIPTOR_H_

#ifndef CONTAINER_MP4_GAPLESS_TAG_H_
#define CONTAINER_MP4_GAPLESS_TAG_H_

#include <cstdint>
#include <optional>

#include "container/mp4/box.h"

namespace loudmill::mp4 {

// The iTunSMPB tag, which Apple's and Nero's AAC encoders write in place of an
// edit list. It counts in the track's clock.
struct GaplessTag {
  uint64_t priming_ticks = 0;
  uint64_t length_ticks = 0;
};

// That of a 'moov' with these children, if it has one that can be read.
std::optional<GaplessTag> FindGaplessTag(const BoxList& moov);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_GAPLESS_TAG_H_

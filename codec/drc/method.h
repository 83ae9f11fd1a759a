#ifndef CODEC_DRC_METHOD_H_
#define CODEC_DRC_METHOD_H_

#include <cstdint>

namespace loudmill::drc {

// ISO/IEC 23003-4, methodDefinition, which the loudness boxes of MP4 share.
enum class Method : uint8_t {
  kOther,
  kProgramme,
  kAnchor,
  kRangeHigh,
  kMaxMomentary,
  kMaxShortTerm,
  kRange,
  kMixingLevel,
  kRoomType,
  kShortTerm,
};

}  // namespace loudmill::drc

#endif  // CODEC_DRC_METHOD_H_

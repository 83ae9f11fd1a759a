// The audio object types of ISO/IEC 14496-3.

#ifndef CODEC_MPEG4_OBJECT_TYPE_H_
#define CODEC_MPEG4_OBJECT_TYPE_H_

#include <cstdint>
#include <string>

#include "absl/strings/string_view.h"
#include "audio/bit_reader.h"

namespace loudmill::mpeg4 {

// A stream may carry any value from 0 to 95, named here or not.
enum class ObjectType : uint8_t {
  kNull = 0,
  kAacMain = 1,
  kAacLc = 2,
  kAacSsr = 3,
  kAacLtp = 4,
  kSbr = 5,
  kAacScalable = 6,
  kTwinVq = 7,
  kCelp = 8,
  kHvxc = 9,
  kTtsi = 12,
  kMainSynthetic = 13,
  kWavetable = 14,
  kGeneralMidi = 15,
  kAlgorithmicSynthesis = 16,
  kErAacLc = 17,
  kErAacLtp = 19,
  kErAacScalable = 20,
  kErTwinVq = 21,
  kErBsac = 22,
  kErAacLd = 23,
  kErCelp = 24,
  kErHvxc = 25,
  kErHiln = 26,
  kErParametric = 27,
  kSsc = 28,
  kPs = 29,
  kMpegSurround = 30,
  kLayer1 = 32,
  kLayer2 = 33,
  kLayer3 = 34,
  kDst = 35,
  kAls = 36,
  kSls = 37,
  kSlsNonCore = 38,
  kErAacEld = 39,
  kSmrSimple = 40,
  kSmrMain = 41,
  kUsac = 42,
  kSaoc = 43,
  kLdMpegSurround = 44,
  kSaocDe = 45,
  kAudioSync = 46,
};

// GetAudioObjectType(): five bits, and six more after the escape value.
ObjectType ReadObjectType(BitReader& bits);

// "AAC-LC", "ER BSAC"; "reserved" for a value without a name.
absl::string_view ObjectTypeName(ObjectType type);

// For messages: "HVXC (audio object type 9)".
std::string DescribeObjectType(ObjectType type);

}  // namespace loudmill::mpeg4

#endif  // CODEC_MPEG4_OBJECT_TYPE_H_

#include "codec/mpeg4/object_type.h"

#include <array>

#include "absl/strings/str_cat.h"

namespace loudmill::mpeg4 {
namespace {

constexpr uint32_t kEscape = 31;

constexpr std::array<absl::string_view, 47> kNames = {
    "null",
    "AAC Main",
    "AAC-LC",
    "AAC SSR",
    "AAC LTP",
    "SBR",
    "AAC Scalable",
    "TwinVQ",
    "CELP",
    "HVXC",
    "reserved",  // 10
    "reserved",
    "TTSI",
    "Main synthetic",
    "Wavetable synthesis",
    "General MIDI",
    "Algorithmic synthesis",
    "ER AAC-LC",
    "reserved",
    "ER AAC LTP",
    "ER AAC Scalable",  // 20
    "ER TwinVQ",
    "ER BSAC",
    "AAC-LD",
    "ER CELP",
    "ER HVXC",
    "ER HILN",
    "ER Parametric",
    "SSC",
    "PS",
    "MPEG Surround",  // 30
    "reserved",
    "MPEG-1/2 Layer 1",
    "MPEG-1/2 Layer 2",
    "MPEG-1/2 Layer 3",
    "DST",
    "ALS",
    "SLS",
    "SLS non-core",
    "AAC-ELD",
    "SMR Simple",  // 40
    "SMR Main",
    "USAC",
    "SAOC",
    "LD MPEG Surround",
    "SAOC-DE",
    "Audio Sync",
};

}  // namespace

ObjectType ReadObjectType(BitReader& bits) {
  const uint32_t value = bits.Read(5);
  return static_cast<ObjectType>(value == kEscape ? 32 + bits.Read(6) : value);
}

absl::string_view ObjectTypeName(ObjectType type) {
  const auto number = static_cast<size_t>(type);
  return number < kNames.size() ? kNames[number] : "reserved";
}

std::string DescribeObjectType(ObjectType type) {
  return absl::StrCat(ObjectTypeName(type), " (audio object type ",
                      static_cast<int>(type), ")");
}

}  // namespace loudmill::mpeg4

// What the WAVE reader and writer share.

#ifndef CONTAINER_WAV_RIFF_H_
#define CONTAINER_WAV_RIFF_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/strings/string_view.h"

namespace loudmill::wav {

inline constexpr size_t kFormHeaderBytes = 12;
inline constexpr size_t kChunkHeaderBytes = 8;

// In a 32-bit size: "see ds64" in RF64 (EBU Tech 3306), else "not known".
inline constexpr uint32_t kUnstatedSize = 0xffffffff;

inline constexpr uint16_t kIntegerTag = 1;
inline constexpr uint16_t kFloatTag = 3;
inline constexpr uint16_t kExtensibleTag = 0xfffe;

// A SubFormat GUID is a format tag followed by these bytes.
inline constexpr std::array<uint8_t, 14> kSubFormatTail = {
    0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71};

// The little-endian number at `at`. Bytes past the end count as zeros.
template <typename Number>
Number NumberAt(std::span<const uint8_t> bytes, size_t at) {
  uint64_t value = 0;
  for (size_t i = 0; i < sizeof(Number) && at + i < bytes.size(); ++i) {
    value |= uint64_t{bytes[at + i]} << (8 * i);
  }
  return static_cast<Number>(value);
}

// The four characters at `at`; none if they are not all there.
inline absl::string_view IdAt(std::span<const uint8_t> bytes, size_t at) {
  if (at + 4 > bytes.size()) return {};
  return {reinterpret_cast<const char*>(bytes.data()) + at, 4};
}

}  // namespace loudmill::wav

#endif  // CONTAINER_WAV_RIFF_H_

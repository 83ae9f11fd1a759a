#include "codec/crc16.h"

#include <array>
#include <cstddef>

namespace loudmill {
namespace {

constexpr size_t kStepBytes = 16;

// What a byte leaves after so many further bytes.
constexpr auto kTables = [] {
  std::array<std::array<uint16_t, 256>, kStepBytes> tables = {};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    uint32_t crc = byte << 8;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit)
        crc = crc << 1 ^ ((crc & 0x8000) != 0 ? kCrc16Polynomial : 0);
      table[byte] = crc;
    }
  }
  return tables;
}();

}  // namespace

uint16_t Crc16(std::span<const uint8_t> bytes) {
  uint16_t crc = 0;
  for (; bytes.size() >= kStepBytes; bytes = bytes.subspan(kStepBytes)) {
    uint16_t rest = 0;
    for (size_t i = 2; i < kStepBytes; ++i)
      rest ^= kTables[kStepBytes - 1 - i][bytes[i]];
    crc = rest ^ kTables[kStepBytes - 1][bytes[0] ^ crc >> 8] ^
          kTables[kStepBytes - 2][bytes[1] ^ (crc & 0xff)];
  }
  for (const uint8_t byte : bytes) crc = crc << 8 ^ kTables[0][crc >> 8 ^ byte];
  return crc;
}

}  // namespace loudmill

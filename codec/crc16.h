#ifndef CODEC_CRC16_H_
#define CODEC_CRC16_H_

#include <cstdint>
#include <span>

namespace loudmill {

// x^16 + x^15 + x^2 + 1, as in AC-3 (A/52, 7.10.1) and FLAC (RFC 9639, 9.3).
inline constexpr uint32_t kCrc16Polynomial = 0x18005;

// Top bit first, from 0. Bytes that end in their own CRC give 0.
uint16_t Crc16(std::span<const uint8_t> bytes);

}  // namespace loudmill

#endif  // CODEC_CRC16_H_

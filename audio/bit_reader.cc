#include "audio/bit_reader.h"

namespace loudmill {

uint32_t BitReader::ReadEscaped(int first_bits, int second_bits,
                                int third_bits) {
  uint32_t value = 0;
  for (const int count : {first_bits, second_bits, third_bits}) {
    const uint32_t part = Read(count);
    value += part;
    if (part != (uint64_t{1} << count) - 1) break;
  }
  return value;
}

std::vector<uint8_t> BitReader::ReadBytes(size_t count) {
  if (count > bits_left() / 8) {
    Skip(bits_left() + 1);
    return {};
  }
  std::vector<uint8_t> bytes(count);
  for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(Read(8));
  return bytes;
}

uint64_t BitReader::LastWord(std::span<const uint8_t> bytes, size_t at) {
  uint64_t word = 0;
  for (size_t i = at; i < at + sizeof word; ++i) {
    word = word << 8 | (i < bytes.size() ? bytes[i] : 0);
  }
  return word;
}

}  // namespace loudmill

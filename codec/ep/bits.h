#ifndef CODEC_EP_BITS_H_
#define CODEC_EP_BITS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "audio/bit_reader.h"
#include "audio/bit_writer.h"

namespace loudmill::ep {

// The EP tool moves single bits about, so it keeps one in each byte.
using Bits = std::vector<uint8_t>;
using BitSpan = std::span<const uint8_t>;

inline Bits ReadBits(BitReader& reader, size_t count) {
  Bits bits(count);
  for (uint8_t& bit : bits) bit = static_cast<uint8_t>(reader.Read(1));
  return bits;
}

inline void WriteBits(BitSpan bits, BitWriter& writer) {
  for (const uint8_t bit : bits) writer.Write(bit, 1);
}

// Takes `count` bits, which must be there, off the front.
inline BitSpan Take(BitSpan& bits, size_t count) {
  return std::exchange(bits, bits.subspan(count)).first(count);
}

// The first bit is the highest.
inline uint64_t ValueOf(BitSpan bits) {
  uint64_t value = 0;
  for (const uint8_t bit : bits) value = value << 1 | bit;
  return value;
}

}  // namespace loudmill::ep

#endif  // CODEC_EP_BITS_H_

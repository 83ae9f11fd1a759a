// The checks of classes (ISO/IEC 14496-3, 1.8.4.5), and the codes that protect
// headers (1.8.4.3).

#ifndef CODEC_EP_CYCLIC_CODES_H_
#define CODEC_EP_CYCLIC_CODES_H_

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "codec/ep/bits.h"

namespace loudmill::ep {

// `word` ends in a CRC of 0 to 16, 24 or 32 bits.
bool HasGoodCrc(BitSpan word, int crc_bits);

// A BCH or Golay code.
struct CyclicCode {
  uint32_t generator;  // With its highest term.
  int data_bits;
  int most_errors;

  int parity_bits() const {
    return static_cast<int>(std::bit_width(generator)) - 1;
  }
};

// The data of `word`, which has its parity in its low bits. Absent if more bits
// are wrong than the code corrects.
std::optional<uint32_t> Correct(const CyclicCode& code, uint64_t word,
                                uint64_t& corrected_bits);

// A part of a header gets a code by its length. Above 16 bits that is the
// convolutional one at `rate`, with a CRC.
struct HeaderCode {
  size_t data_bits;
  int rate = 8;
  int crc_bits = 4;

  size_t coded_bits() const;
  std::optional<Bits> Decode(BitSpan coded, uint64_t& corrected_bits) const;
};

}  // namespace loudmill::ep

#endif  // CODEC_EP_CYCLIC_CODES_H_

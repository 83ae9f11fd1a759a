// The Huffman codes of ISO/IEC 23003-1, and those for IPD that USAC adds.

#ifndef CODEC_USAC_MPS_CODEBOOKS_H_
#define CODEC_USAC_MPS_CODEBOOKS_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "audio/bit_reader.h"

namespace loudmill::usac::mps {

// A symbol and its length in bits for each codeword, in the order of the
// codewords, which the lengths then fix. The symbol of a pair of values has one
// in each hexadecimal digit.
using Code = std::span<const uint8_t>;
inline constexpr int kEscapeSymbol = 255;

inline int ReadSymbol(Code code, BitReader& bits) {
  const uint64_t coming = bits.Peek(32);
  size_t i = 0;
  for (uint64_t end = 0;; i += 2) {
    end += uint64_t{1} << (32 - code[i + 1]);
    if (coming < end) break;
  }
  bits.Skip(code[i + 1]);
  return code[i];
}

struct Codebooks {
  bool is_signed;  // IPD differences wrap round instead.
  Code first_band;
  Code single[2];       // [difference is in time]
  int largest[4];       // [LavIdx]
  Code pairs[2][2][4];  // [difference is in time][pair is in time][LavIdx]
};

extern const Codebooks kCldCodebooks;
extern const Codebooks kIccCodebooks;
extern const Codebooks kIpdCodebooks;
extern const Code kLargestValueCode;  // hcodLavIdx.
extern const Code kEnvelopeRunCode;   // hcod2D_EnvRes: a value and a length.

}  // namespace loudmill::usac::mps

#endif  // CODEC_USAC_MPS_CODEBOOKS_H_

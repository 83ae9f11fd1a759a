// Shortened Reed-Solomon codes (ISO/IEC 14496-3, 1.8.4.7). Data is cut into
// parts that make words of at most 255 bytes. The parity of all follows the
// data.

#ifndef CODEC_EP_REED_SOLOMON_H_
#define CODEC_EP_REED_SOLOMON_H_

#include <cstddef>
#include <cstdint>
#include <optional>

#include "codec/ep/bits.h"

namespace loudmill::ep {

// `capacity` is how many wrong bytes a word can have corrected, up to 127.
size_t ReedSolomonParityBits(size_t data_bits, int capacity);

// The data bits among `coded_bits`.
size_t ReedSolomonDataBits(size_t coded_bits, int capacity);

// Absent if a word has too many errors.
std::optional<Bits> DecodeReedSolomon(BitSpan coded, size_t data_bits,
                                      int capacity, uint64_t& corrected_bits);

}  // namespace loudmill::ep

#endif  // CODEC_EP_REED_SOLOMON_H_

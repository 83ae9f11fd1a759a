// Huffman codeword reordering (HCR). The most important codewords start at
// known places, so an error in one cannot displace the next. The others fill
// the room that those leave.

#ifndef CODEC_AAC_REORDERING_H_
#define CODEC_AAC_REORDERING_H_

#include <cstddef>
#include <span>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/aac/spectrum.h"

namespace loudmill::aac {

struct ReorderedLengths {
  size_t data_bits = 0;  // length_of_reordered_spectral_data
  size_t longest_codeword_bits = 0;
};

ReorderedLengths ParseReorderedLengths(BitReader& bits);

// reordered_spectral_data(), in place of ReadSpectrum().
absl::Status ReadReorderedSpectrum(BitReader& bits, ReorderedLengths lengths,
                                   const Bands& bands,
                                   std::span<float> spectrum);

}  // namespace loudmill::aac

#endif  // CODEC_AAC_REORDERING_H_

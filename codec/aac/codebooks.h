// The Huffman codes of spectral lines (ISO/IEC 14496-3, 4.6.3).

#ifndef CODEC_AAC_CODEBOOKS_H_
#define CODEC_AAC_CODEBOOKS_H_

#include <cstdint>
#include <span>

namespace loudmill::aac {

// Values of sect_cb. Those from 1 to kEscapeBook have a code each.
inline constexpr int kZeroBook = 0;
inline constexpr int kEscapeBook = 11;
inline constexpr int kReservedBook = 12;
inline constexpr int kNoiseBook = 13;
inline constexpr int kOppositeIntensityBook = 14;
inline constexpr int kIntensityBook = 15;
// From here to 31 they are the escape book, each with a limit that shows
// errors.
inline constexpr int kFirstVirtualBook = 16;

constexpr bool HasCodewords(int book) {
  return book != kZeroBook &&
         (book <= kEscapeBook || book >= kFirstVirtualBook);
}

// The lines in one codeword.
constexpr int Dimension(int book) { return book <= 4 ? 4 : 2; }

// The largest magnitude that an escape may give in that book.
int LargestEscape(int book);

// A canonical code: shorter codewords come first, and each follows from the one
// before it.
struct SpectralCode {
  // A codeword's index has a digit for each line, which counts from `lowest`.
  // If that is 0, a sign bit follows for each line that is not zero.
  int lowest;
  int highest;
  std::span<const uint8_t> counts;    // Of the codewords of 1, 2, ... bits.
  std::span<const uint16_t> indices;  // In the order of the codewords.
};

// For any book that HasCodewords().
const SpectralCode& CodeOf(int book);

}  // namespace loudmill::aac

#endif  // CODEC_AAC_CODEBOOKS_H_

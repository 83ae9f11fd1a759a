#include "codec/aac/lookup.h"

#include <algorithm>
#include <bit>
#include <cstddef>

#include "codec/spectral/scaling.h"

namespace loudmill::aac {

const Lookup& Lookup::Of(int book) {
  static const std::vector<Lookup> lookups = [] {
    std::vector<Lookup> made;
    for (int i = 1; i <= kEscapeBook; ++i) made.emplace_back(i);
    return made;
  }();
  return lookups[std::min(book, kEscapeBook) - 1];
}

// Ten bits miss one codeword in fifty, and keep all tables in the first cache.
// The escape book's code is too flat for that.
Lookup::Lookup(int book) : shift_(64 - (book == kEscapeBook ? 12 : 10)) {
  const SpectralCode& code = CodeOf(book);
  const int table_bits = 64 - shift_;
  values_.resize(code.indices.size() * Dimension(book));
  const uint16_t* index = code.indices.data();
  uint32_t end = 0;
  for (int bits = 1; bits <= std::ssize(code.counts); ++bits) {
    for (int i = 0; i < code.counts[bits - 1]; ++i) {
      const uint16_t entry = AddRow(book, *index++, bits);
      end += 1U << (16 - bits);
      if (bits <= table_bits) {
        entries_.resize(end >> (16 - table_bits), entry);
      } else {
        long_words_.push_back({end, entry});
      }
    }
  }
  entries_.resize(size_t{1} << table_bits);
}

uint16_t Lookup::AddRow(int book, int index, int code_bits) {
  const SpectralCode& code = CodeOf(book);
  const int dimension = Dimension(book);
  const int base = code.highest - code.lowest + 1;
  int row = index;
  if (book == kEscapeBook) {
    // Pairs with a 16 in them go last, so that one comparison finds them.
    const int first = index / base;
    const int second = index % base;
    if (first < 16) row = second < 16 ? 16 * first + second : 256 + first;
  }
  uint32_t signed_lines = 0;
  for (int line = dimension - 1; line >= 0; --line, index /= base) {
    const int value = index % base + code.lowest;
    const float magnitude = spectral::PowerLaw()[value < 0 ? -value : value];
    values_[row * dimension + line] = value < 0 ? -magnitude : magnitude;
    if (code.lowest == 0 && value != 0) signed_lines |= 1U << line;
  }
  return static_cast<uint16_t>((row << dimension | signed_lines)
                                   << kLengthBits |
                               (code_bits + std::popcount(signed_lines)));
}

}  // namespace loudmill::aac

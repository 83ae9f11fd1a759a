// A spectral code in the form that is quick to read.

#ifndef CODEC_AAC_LOOKUP_H_
#define CODEC_AAC_LOOKUP_H_

#include <cstdint>
#include <vector>

#include "codec/aac/codebooks.h"

namespace loudmill::aac {

// One load gives a codeword's length together with its signs, so that the next
// codeword can be found while this one's lines are still being fetched.
class Lookup {
 public:
  // An entry holds, from the lowest bit up: the length, a bit for each line
  // that has a sign bit, and the number of a row of `values`.
  static constexpr int kLengthBits = 5;
  static constexpr uint32_t kFirstEscapeRow = 256;  // In the escape book.

  // For any book that HasCodewords(). It is built on first use.
  static const Lookup& Of(int book);

  explicit Lookup(int book);

  uint32_t Find(uint64_t window) const {
    const uint32_t entry = entries_[window >> shift_];
    return entry != 0 ? entry : FindLong(window);
  }

  // The lines of each row, with the power law applied.
  const float* values() const { return values_.data(); }

 private:
  struct LongWord {
    uint32_t end;  // The next codeword, padded to 16 bits.
    uint16_t entry;
  };

  uint32_t FindLong(uint64_t window) const {
    const LongWord* word = long_words_.data();
    while (window >> 48 >= word->end) ++word;
    return word->entry;
  }

  // Adds the row of a codeword's `index`, and returns its entry.
  uint16_t AddRow(int book, int index, int code_bits);

  int shift_;
  std::vector<uint16_t> entries_;  // 0 where the codeword is longer.
  std::vector<LongWord> long_words_;
  std::vector<float> values_;
};

}  // namespace loudmill::aac

#endif  // CODEC_AAC_LOOKUP_H_

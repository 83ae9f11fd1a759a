// The Huffman codes of envelopes and noise floors, from ISO/IEC 14496-3.

#ifndef CODEC_SBR_DELTA_CODES_H_
#define CODEC_SBR_DELTA_CODES_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>

#include "audio/bit_reader.h"
#include "audio/bit_writer.h"

namespace loudmill::sbr {

class DeltaCode {
 public:
  static constexpr int kLongestBits = 20;

  // The lists are in the order of the codewords, which the lengths then fix.
  constexpr DeltaCode(std::initializer_list<int8_t> deltas,
                      std::initializer_list<uint8_t> lengths)
      : largest_(static_cast<int>(deltas.size() / 2)) {
    uint32_t end = 0;
    size_t prefix = 0;
    for (size_t i = 0; i < deltas.size(); ++i) {
      const uint8_t length = lengths.begin()[i];
      end += 1U << (kLongestBits - length);
      words_[i] = {end, deltas.begin()[i], length};
      word_of_delta_[deltas.begin()[i] + largest_] = static_cast<uint8_t>(i);
      for (; prefix << kSuffixBits < end; ++prefix) {
        first_word_[prefix] = static_cast<uint8_t>(i);
      }
    }
  }

  int Read(BitReader& bits) const {
    const uint32_t coming = bits.Peek(kLongestBits);
    size_t i = first_word_[coming >> kSuffixBits];
    while (coming >= words_[i].end) ++i;
    bits.Skip(words_[i].length);
    return words_[i].delta;
  }

  // Deltas run from minus this to this.
  int largest() const { return largest_; }
  int Bits(int delta) const {
    return words_[word_of_delta_[delta + largest_]].length;
  }
  void Write(int delta, BitWriter& bits) const {
    const Word& word = words_[word_of_delta_[delta + largest_]];
    bits.Write((word.end >> (kLongestBits - word.length)) - 1, word.length);
  }

 private:
  static constexpr int kPrefixBits = 8;
  static constexpr int kSuffixBits = kLongestBits - kPrefixBits;

  struct Word {
    uint32_t end;  // The next codeword, padded to kLongestBits.
    int8_t delta;
    uint8_t length;
  };

  int largest_;
  std::array<Word, 121> words_ = {};
  std::array<uint8_t, 121> word_of_delta_ = {};
  std::array<uint8_t, 1 << kPrefixBits> first_word_ = {};
};

struct LevelCoding {
  int start_bits;  // Of the first band, when deltas run along frequency.
  int step;        // What one coded unit adds to a level.
  const DeltaCode* in_frequency;
  const DeltaCode* in_time;
};

// `coarse` is 3 dB steps in place of 1.5 dB. `balance` is the second channel of
// a coupled pair.
LevelCoding EnvelopeCoding(bool coarse, bool balance);
LevelCoding NoiseCoding(bool balance);

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_DELTA_CODES_H_

#include "codec/spectral/scale_factor_code.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>

namespace loudmill::spectral {
namespace {

// Every codeword is a run of ones and then at most six more bits, so the run's
// length and those bits find it in one small table.
constexpr int kLongestCodeBits = 19;
constexpr int kSuffixBits = 6;

struct Codeword {
  int8_t step;
  uint8_t bits;
};

constexpr size_t TableIndex(uint64_t window) {
  const int ones = std::min(std::countl_one(window), kLongestCodeBits);
  return static_cast<size_t>(ones) << kSuffixBits |
         window << ones >> (64 - kSuffixBits);
}

constexpr auto kCodewords = [] {
  std::array<Codeword, (kLongestCodeBits + 1) << kSuffixBits> table = {};
  for (size_t i = 0; i < kScaleFactorCodes.size(); ++i) {
    const uint8_t bits = kScaleFactorCodeBits[i];
    for (uint64_t following = 0; following < 1 << kSuffixBits; ++following) {
      const uint64_t code = uint64_t{kScaleFactorCodes[i]} << kSuffixBits;
      table[TableIndex((code | following) << (64 - kSuffixBits - bits))] = {
          static_cast<int8_t>(static_cast<int>(i) - kMaxScaleFactorStep), bits};
    }
  }
  return table;
}();

// Nearly all are short, and counting bits is slow on some processors.
constexpr int kShortBits = 8;
constexpr auto kShortCodewords = [] {
  std::array<Codeword, 1 << kShortBits> table = {};
  for (uint64_t bits = 0; bits < table.size(); ++bits)
    table[bits] = kCodewords[TableIndex(bits << (64 - kShortBits))];
  return table;
}();

}  // namespace

int ReadScaleFactorStep(BitReader& bits) {
  const uint64_t window = bits.Window();
  Codeword codeword = kShortCodewords[window >> (64 - kShortBits)];
  if (codeword.bits > kShortBits) [[unlikely]]
    codeword = kCodewords[TableIndex(window)];
  bits.Skip(codeword.bits);
  return codeword.step;
}

}  // namespace loudmill::spectral

#include "codec/ep/reed_solomon.h"

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

namespace loudmill::ep {
namespace {

constexpr size_t kWordBytes = 255;

// GF(256), by x^8 + x^4 + x^3 + x^2 + 1.
struct Field {
  constexpr Field() {
    for (uint32_t i = 0, value = 1; i < kWordBytes; ++i) {
      powers[i] = static_cast<uint8_t>(value);
      logarithms[value] = static_cast<uint8_t>(i);
      value = value << 1 ^ (value >= 0x80 ? 0x11d : 0);
    }
  }

  // `value` times the generator to the power of `exponent`.
  uint8_t Shifted(uint8_t value, size_t exponent) const {
    return value == 0 ? 0 : powers[(logarithms[value] + exponent) % kWordBytes];
  }
  uint8_t Product(uint8_t a, uint8_t b) const {
    return b == 0 ? 0 : Shifted(a, logarithms[b]);
  }
  uint8_t Quotient(uint8_t a, uint8_t b) const {
    return Shifted(a, kWordBytes - logarithms[b]);
  }

  std::array<uint8_t, kWordBytes> powers = {};
  std::array<uint8_t, kWordBytes + 1> logarithms = {};
};
constexpr Field kField;

// Its constant term comes first.
using Polynomial = std::vector<uint8_t>;

// The value at the generator to the power of `exponent`.
uint8_t Evaluate(const Polynomial& polynomial, size_t exponent) {
  uint8_t sum = 0;
  for (size_t i = polynomial.size(); i-- > 0;)
    sum = kField.Shifted(sum, exponent) ^ polynomial[i];
  return sum;
}

// The coefficient of x^`degree` in the product.
uint8_t ProductTerm(const Polynomial& a, const Polynomial& b, size_t degree) {
  uint8_t sum = 0;
  for (size_t i = 0; i <= degree && i < a.size(); ++i)
    sum ^= kField.Product(a[i], b[degree - i]);
  return sum;
}

// Berlekamp and Massey: the shortest recurrence that makes the syndromes. Its
// roots tell where the errors are.
Polynomial FindLocator(const Polynomial& syndromes) {
  Polynomial locator = {1};
  Polynomial correction = {1};
  for (size_t n = 0; n < syndromes.size(); ++n) {
    correction.insert(correction.begin(), 0);
    const uint8_t miss = ProductTerm(locator, syndromes, n);
    if (miss == 0) continue;
    const Polynomial before = locator;
    locator.resize(std::max(locator.size(), correction.size()));
    for (size_t i = 0; i < correction.size(); ++i)
      locator[i] ^= kField.Product(correction[i], miss);
    if (locator.size() == before.size()) continue;
    correction = before;
    for (uint8_t& term : correction) term = kField.Quotient(term, miss);
  }
  return locator;
}

// The code's roots are the generator's first 2 * `capacity` powers.
bool CorrectWord(Polynomial& word, size_t capacity, uint64_t& corrected_bits) {
  Polynomial syndromes(2 * capacity);
  for (size_t i = 0; i < syndromes.size(); ++i)
    syndromes[i] = Evaluate(word, i + 1);
  const Polynomial locator = FindLocator(syndromes);
  size_t errors_left = locator.size() - 1;
  if (errors_left > capacity) return false;
  // Forney's formula gives each error's value.
  Polynomial evaluator(errors_left);
  Polynomial derivative(errors_left);
  for (size_t i = 0; i < errors_left; ++i) {
    evaluator[i] = ProductTerm(locator, syndromes, i);
    derivative[i] = i % 2 == 0 ? locator[i + 1] : 0;
  }
  for (size_t i = 0; errors_left > 0 && i < word.size(); ++i) {
    const size_t inverse = kWordBytes - i;
    if (Evaluate(locator, inverse) != 0) continue;
    const uint8_t error = kField.Quotient(Evaluate(evaluator, inverse),
                                          Evaluate(derivative, inverse));
    word[i] ^= error;
    corrected_bits += std::popcount(error);
    --errors_left;
  }
  return errors_left == 0;
}

// A byte goes out with its lowest bit first, and a word with its highest term.
void PrependBytes(BitSpan bits, Polynomial& word) {
  for (size_t end = (bits.size() + 7) / 8; end-- > 0;) {
    uint8_t& byte = word.emplace_back();
    for (size_t i = 8 * end; i < std::min(8 * end + 8, bits.size()); ++i)
      byte |= bits[i] << i % 8;
  }
}

size_t PartBits(int capacity) {
  return 8 * (kWordBytes - 2 * static_cast<size_t>(capacity));
}

}  // namespace

size_t ReedSolomonParityBits(size_t data_bits, int capacity) {
  return (data_bits + PartBits(capacity) - 1) / PartBits(capacity) * 16 *
         capacity;
}

size_t ReedSolomonDataBits(size_t coded_bits, int capacity) {
  const size_t words = (coded_bits + 8 * kWordBytes - 1) / (8 * kWordBytes);
  return coded_bits - std::min(words * 16 * capacity, coded_bits);
}

std::optional<Bits> DecodeReedSolomon(BitSpan coded, size_t data_bits,
                                      int capacity, uint64_t& corrected_bits) {
  BitSpan data = Take(coded, data_bits);
  Bits decoded;
  while (!data.empty()) {
    const BitSpan part = Take(data, std::min(data.size(), PartBits(capacity)));
    Polynomial word;
    PrependBytes(Take(coded, size_t{16} * capacity), word);
    PrependBytes(part, word);
    if (!CorrectWord(word, capacity, corrected_bits)) return std::nullopt;
    for (size_t i = 0; i < part.size(); ++i)
      decoded.push_back(word[word.size() - 1 - i / 8] >> i % 8 & 1);
  }
  return decoded;
}

}  // namespace loudmill::ep

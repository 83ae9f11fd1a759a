#include "codec/ep/cyclic_codes.h"

#include <array>
#include <span>
#include <vector>

#include "codec/ep/convolutional.h"

namespace loudmill::ep {
namespace {

// By their degree, without its term.
constexpr std::array<uint32_t, 17> kCrcGenerators = {
    0,     0x1,   0x3,   0x3,   0xd,    0x15,   0x2f,   0x45,  0x7,
    0x127, 0x233, 0x41b, 0x80f, 0x10f5, 0x202d, 0x4cc5, 0x1021};
constexpr uint32_t kCrc24Generator = 0x800063;
constexpr uint32_t kCrc32Generator = 0x4c11db7;

// BCH(7,4), BCH(15,7), Golay(23,12) and BCH(31,16). Fewer bits are sent three
// times.
constexpr auto kHeaderCodes = std::to_array<CyclicCode>(
    {{013, 4, 1}, {0721, 7, 2}, {05343, 12, 3}, {0107657, 16, 3}});
constexpr size_t kMostRepeatedBits = 2;

const CyclicCode* CodeFor(size_t data_bits) {
  for (const CyclicCode& code : kHeaderCodes) {
    if (data_bits <= static_cast<size_t>(code.data_bits)) return &code;
  }
  return nullptr;
}

uint32_t Remainder(uint64_t word, uint32_t generator) {
  while (std::bit_width(word) >= std::bit_width(generator)) {
    word ^= uint64_t{generator}
            << (std::bit_width(word) - std::bit_width(generator));
  }
  return static_cast<uint32_t>(word);
}

// Up to `most` bits whose `remainders` add up to `syndrome`. The codes are
// short enough to try them all.
std::optional<uint64_t> FindErrors(std::span<const uint32_t> remainders,
                                   uint32_t syndrome, int most) {
  if (syndrome == 0) return 0;
  for (size_t i = 0; most > 0 && i < remainders.size(); ++i) {
    if (const auto lower =
            FindErrors(remainders.first(i), syndrome ^ remainders[i], most - 1))
      return *lower | uint64_t{1} << i;
  }
  return std::nullopt;
}

}  // namespace

// The check goes out inverted, and with its lowest bit first.
bool HasGoodCrc(BitSpan word, int crc_bits) {
  if (crc_bits == 0) return true;
  const uint32_t generator = crc_bits <= 16   ? kCrcGenerators[crc_bits]
                             : crc_bits == 24 ? kCrc24Generator
                                              : kCrc32Generator;
  uint32_t crc = 0;
  for (const uint8_t bit : Take(word, word.size() - crc_bits)) {
    crc = crc << 1 ^ ((crc >> (crc_bits - 1) & 1) != bit ? generator : 0);
  }
  for (int i = 0; i < crc_bits; ++i) {
    if ((crc >> i & 1) == word[i]) return false;
  }
  return true;
}

std::optional<uint32_t> Correct(const CyclicCode& code, uint64_t word,
                                uint64_t& corrected_bits) {
  const uint32_t syndrome = Remainder(word, code.generator);
  std::array<uint32_t, 64> storage;
  const auto remainders = std::span(storage).first(
      syndrome == 0 ? 0 : code.data_bits + code.parity_bits());
  for (size_t i = 0; i < remainders.size(); ++i)
    remainders[i] = Remainder(uint64_t{1} << i, code.generator);
  const std::optional<uint64_t> errors =
      FindErrors(remainders, syndrome, code.most_errors);
  if (!errors) return std::nullopt;
  corrected_bits += std::popcount(*errors);
  return (word ^ *errors) >> code.parity_bits();
}

size_t HeaderCode::coded_bits() const {
  if (data_bits <= kMostRepeatedBits) return 3 * data_bits;
  if (const CyclicCode* code = CodeFor(data_bits))
    return data_bits + code->parity_bits();
  return Puncturer().Skip(data_bits + crc_bits + kTailSteps, rate);
}

std::optional<Bits> HeaderCode::Decode(BitSpan coded,
                                       uint64_t& corrected_bits) const {
  Bits data(data_bits);
  if (data_bits <= kMostRepeatedBits) {
    for (uint8_t& bit : data) {
      const int ones = std::popcount(ValueOf(Take(coded, 3)));
      bit = ones / 2;
      corrected_bits += ones % 3 != 0 ? 1 : 0;
    }
  } else if (const CyclicCode* code = CodeFor(data_bits)) {
    // Zeros that are not sent fill up the data, behind it.
    const size_t padding = code->data_bits - data_bits;
    const uint64_t sent = ValueOf(Take(coded, data_bits));
    const auto value =
        Correct(*code, sent << (padding + coded.size()) | ValueOf(coded),
                corrected_bits);
    if (!value || *value % (1U << padding) != 0) return std::nullopt;
    for (size_t i = 0; i < data_bits; ++i)
      data[i] = *value >> (code->data_bits - 1 - i) & 1;
  } else {
    std::vector<Step> steps;
    Puncturer().Receive(coded, rate, steps);
    data = DecodeConvolutional(steps, /*is_terminated=*/true, corrected_bits);
    if (!HasGoodCrc(BitSpan(data).first(data_bits + crc_bits), crc_bits))
      return std::nullopt;
    data.resize(data_bits);
  }
  return data;
}

}  // namespace loudmill::ep

#include "codec/usac/mps/entropy.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>

#include "codec/usac/mps/codebooks.h"

namespace loudmill::usac::mps {
namespace {

using Sets = std::array<Indices, 2>;
using Interleaved = std::array<int, size_t{2} * kMaxParameterBands>;

struct Quantizer {
  const Codebooks& books;
  int levels;
  int offset;    // Of index 0 among the levels.
  int raw_bits;  // The lowest ones bypass the Huffman code.
};

Quantizer QuantizerOf(ParameterKind kind, bool coarse) {
  if (kind == ParameterKind::kCld) {
    return {kCldCodebooks, coarse ? 15 : 31, coarse ? 7 : 15, 0};
  }
  if (kind == ParameterKind::kIcc) return {kIccCodebooks, coarse ? 4 : 8, 0, 0};
  return {kIpdCodebooks, coarse ? 8 : 16, 0, coarse ? 0 : 1};
}

// GroupedPcmData(): several values make the digits of one number.
void ReadGroupedPcm(BitReader& bits, uint32_t levels, std::span<int> values) {
  const size_t group_size = levels == 3    ? 5
                            : levels == 7  ? 6
                            : levels == 11 ? 2
                            : levels == 19 ? 4
                                           : 1;
  while (!values.empty()) {
    const size_t count = std::min(group_size, values.size());
    uint32_t combinations = 1;
    for (size_t i = 0; i < count; ++i) combinations *= levels;
    uint32_t number =
        bits.Read(static_cast<int>(std::bit_width(combinations - 1)));
    for (size_t i = count; i > 0; --i, number /= levels) {
      values[i - 1] = static_cast<int>(number % levels);
    }
    values = values.subspan(count);
  }
}

int ReadSingle(BitReader& bits, const Codebooks& books, bool in_time) {
  const int value = ReadSymbol(books.single[in_time], bits);
  return books.is_signed && value != 0 && bits.ReadFlag() ? -value : value;
}

// A codeword stands for a pair up to its sign and order: SymmetryData().
std::pair<int, int> Unfold(BitReader& bits, int symbol, int largest,
                           bool is_signed) {
  int first = symbol / 16 + symbol % 16;
  int second = symbol / 16 - symbol % 16;
  if (first > largest) {
    first = 2 * largest + 1 - first;
    second = -second;
  }
  if (is_signed && first + second != 0 && bits.ReadFlag()) {
    first = -first;
    second = -second;
  }
  if (first != second && bits.ReadFlag()) std::swap(first, second);
  return {first, second};
}

// HuffData2DFreqPair() and HuffData2DTimePair(), up to any odd value at the
// end. The first `absolute` values are no differences; the rest come in pairs.
void ReadPairs(BitReader& bits, const Codebooks& books, const Code (&codes)[4],
               size_t absolute, std::span<int> values) {
  const int index = ReadSymbol(kLargestValueCode, bits);
  const int largest = books.largest[index];
  for (int& value : values.first(absolute)) {
    value = ReadSymbol(books.first_band, bits);
  }
  std::array<int*, kMaxParameterBands> escaped;
  size_t escapes = 0;
  for (size_t i = absolute; i + 1 < values.size(); i += 2) {
    const int symbol = ReadSymbol(codes[index], bits);
    if (symbol == kEscapeSymbol) {
      escaped[escapes++] = &values[i];
    } else {
      std::tie(values[i], values[i + 1]) =
          Unfold(bits, symbol, largest, books.is_signed);
    }
  }
  Interleaved plain;
  ReadGroupedPcm(bits, 2 * largest + 1, std::span(plain).first(2 * escapes));
  for (size_t i = 0; i < 2 * escapes; ++i) {
    escaped[i / 2][i % 2] = plain[i] - largest;
  }
}

void ReadOneSet(BitReader& bits, const Codebooks& books, bool in_pairs,
                bool in_time, std::span<int> values) {
  const size_t absolute = in_time ? 0 : 1;
  size_t done = absolute;
  if (in_pairs) {
    ReadPairs(bits, books, books.pairs[in_time][0], absolute, values);
    done = values.size() - (values.size() - absolute) % 2;
  } else if (!in_time) {
    values[0] = ReadSymbol(books.first_band, bits);
  }
  for (int& value : values.subspan(done)) {
    value = ReadSingle(bits, books, in_time);
  }
}

void Deinterleave(const Interleaved& values, const DataPairSyntax& syntax,
                  Sets& sets) {
  for (int i = 0; i < syntax.sets * syntax.count; ++i) {
    sets[i % syntax.sets][i / syntax.sets] = values[i];
  }
}

// How DiffHuffData() coded its differences.
struct Differences {
  std::array<bool, 2> in_time = {};
  bool first_band_is_absolute = false;  // Even where they are in time.
  bool first_from_second = false;       // bsDiffTimeDirection.
};

Differences ReadDifferences(BitReader& bits, const DataPairSyntax& syntax,
                            const Codebooks& books, Sets& sets) {
  const bool two = syntax.sets == 2;
  const bool has_past = syntax.previous != nullptr;
  Differences coded;
  auto& in_time = coded.in_time;
  in_time[0] = (two || has_past) && bits.ReadFlag();
  in_time[1] = two && (!in_time[0] || has_past) && bits.ReadFlag();
  const bool in_pairs = bits.ReadFlag();     // bsCodingScheme
  if (in_pairs && two && bits.ReadFlag()) {  // bsPairing
    Interleaved values;
    ReadPairs(bits, books, books.pairs[in_time[0] || in_time[1]][1],
              in_time[0] && in_time[1] ? 0 : 2,
              std::span(values).first(size_t{2} * syntax.count));
    Deinterleave(values, syntax, sets);
    coded.first_band_is_absolute = in_time[0] != in_time[1];
  } else {
    for (int i = 0; i < syntax.sets; ++i) {
      ReadOneSet(bits, books, in_pairs, in_time[i],
                 std::span(sets[i]).first(syntax.count));
    }
  }
  coded.first_from_second =
      two && in_time[0] && !in_time[1] && (!has_past || bits.ReadFlag());
  return coded;
}

void UndoDifferences(const Differences& coded, const DataPairSyntax& syntax,
                     const Quantizer& quantizer, Sets& sets) {
  const int start = coded.first_band_is_absolute ? 1 : 0;
  for (int i = 0; i < syntax.sets; ++i) {
    if (coded.in_time[i]) continue;
    int* const values = sets[i].data();
    std::partial_sum(values, values + syntax.count, values);
  }
  for (int band = start; band < syntax.count; ++band) {
    int& first = sets[0][band];
    if (coded.first_from_second) {
      first = sets[1][band] - first;
    } else if (coded.in_time[0]) {
      first +=
          ((*syntax.previous)[band] + quantizer.offset) >> quantizer.raw_bits;
    }
    if (coded.in_time[1]) sets[1][band] += first;
  }
}

}  // namespace

Sets ReadDataPair(BitReader& bits, const DataPairSyntax& syntax) {
  const Quantizer quantizer = QuantizerOf(syntax.kind, syntax.coarse);
  Sets sets = {};
  int raw_bits = 0;
  if (bits.ReadFlag()) {  // bsPcmCodingXXX
    Interleaved values;
    const int count = syntax.sets * syntax.count;
    ReadGroupedPcm(bits, quantizer.levels, std::span(values).first(count));
    Deinterleave(values, syntax, sets);
  } else {
    const Differences coded =
        ReadDifferences(bits, syntax, quantizer.books, sets);
    UndoDifferences(coded, syntax, quantizer, sets);
    raw_bits = quantizer.raw_bits;
  }
  for (Indices& set : std::span(sets).first(syntax.sets)) {
    for (int& value : std::span(set).first(syntax.count)) {
      if (raw_bits > 0) value = 2 * value + static_cast<int>(bits.Read(1));
      value -= quantizer.offset;
    }
  }
  return sets;
}

}  // namespace loudmill::usac::mps

#include "codec/pcm/store.h"

#include <bit>
#include <cstring>

namespace loudmill::pcm {
namespace {

constexpr int kAes3TopBit = 28;

// `word(i)` has sample i in its low bytes. All comes by value, or each byte
// that is stored could change it.
template <size_t kBytes, bool kIsBigEndian, typename Word>
void StoreInOrder(Column column, Word word) {
#pragma GCC unroll 4
  for (size_t i = 0; i < column.frames; ++i) {
    uint64_t value = word(i);
    if constexpr (kIsBigEndian)
      value = __builtin_bswap64(value) >> (64 - 8 * kBytes);
    std::memcpy(column.first + i * column.frame_bytes, &value, kBytes);
  }
}

template <size_t kBytes, typename Word>
void Store(Column column, bool is_big_endian, Word word) {
  if (is_big_endian) return StoreInOrder<kBytes, true>(column, word);
  StoreInOrder<kBytes, false>(column, word);
}

template <typename Word>
void StoreWords(Column column, const PcmEncoding& encoding, Word word) {
  switch (encoding.container_bits) {
    case 8:
      return Store<1>(column, false, word);
    case 16:
      return Store<2>(column, encoding.is_big_endian, word);
    case 24:
      return Store<3>(column, encoding.is_big_endian, word);
    default:
      return Store<4>(column, encoding.is_big_endian, word);
  }
}

}  // namespace

void StoreIntegers(const int32_t* samples, const PcmEncoding& encoding,
                   Column column) {
  const int shift = encoding.container_bits - encoding.valid_bits;
  const uint32_t offset =
      encoding.is_unsigned ? 1U << (encoding.container_bits - 1) : 0;
  if (shift == 0 && offset == 0) {
    return StoreWords(column, encoding, [=](size_t i) {
      return static_cast<uint32_t>(samples[i]);
    });
  }
  StoreWords(column, encoding, [=](size_t i) {
    return (static_cast<uint32_t>(samples[i]) << shift) + offset;
  });
}

void StoreFloats(const float* samples, const PcmEncoding& encoding,
                 Column column) {
  if (encoding.container_bits == 32) {
    return Store<4>(column, encoding.is_big_endian, [=](size_t i) {
      return std::bit_cast<uint32_t>(samples[i]);
    });
  }
  Store<8>(column, encoding.is_big_endian, [=](size_t i) {
    return std::bit_cast<uint64_t>(static_cast<double>(samples[i]));
  });
}

void StoreAes3(const int32_t* samples, int bits, Column column) {
  const int shift = kAes3TopBit - bits;
  const uint32_t mask = ((1U << bits) - 1) << shift;
  Store<kAes3WordBytes>(column, false, [=](size_t i) {
    uint32_t old = 0;
    std::memcpy(&old, column.first + i * column.frame_bytes, sizeof old);
    return (old & ~mask) | (static_cast<uint32_t>(samples[i]) << shift & mask);
  });
}

}  // namespace loudmill::pcm

#include "codec/als/bgmc.h"

#include <algorithm>
#include <array>
#include <bit>

#include "codec/als/bgmc_tables.h"
#include "codec/als/rice.h"
#include "codec/als/wrapping.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/als/bgmc.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"
// Must follow highway.h.
#include "codec/bit_scan_target.h"

#ifndef CODEC_ALS_BGMC_SHARED_  // Once for all targets.
#define CODEC_ALS_BGMC_SHARED_
namespace loudmill::als {
namespace {

constexpr int kFrequencyBits = 14;
constexpr int kRangeBits = 18;
constexpr int kBucketBits = 4;

// A table, arranged for searching.
struct Distribution {
  // The summed frequencies from each symbol on, so falling to 0.
  std::array<uint16_t, 257> tops = {};
  // The first symbol that a point in each bucket can belong to.
  std::array<uint8_t, (1 << (kFrequencyBits - kBucketBits))> first_symbols = {};
};

constexpr std::array<Distribution, kBgmcTables.size()> kDistributions = [] {
  std::array<Distribution, kBgmcTables.size()> all;
  for (size_t i = 0; i < all.size(); ++i) {
    size_t bucket = 0;
    for (int symbol = kBgmcTables[i].symbol_count - 1; symbol >= 0; --symbol) {
      const int top =
          all[i].tops[symbol + 1] + kBgmcTables[i].frequencies[symbol];
      all[i].tops[symbol] = top;
      for (; bucket < static_cast<size_t>(top >> kBucketBits); ++bucket) {
        all[i].first_symbols[bucket] = symbol;
      }
    }
  }
  return all;
}();

// What a parameter means in a block of some length.
struct Code {
  Code(int parameter, size_t block_length)
      : table(parameter % kBgmcTables.size()),
        rice_parameter(parameter >> kBgmcFractionBits) {
    // Longer blocks give more bits to the arithmetic code.
    const int log_length = static_cast<int>(std::bit_width(block_length - 1));
    const int top_bits =
        std::min(rice_parameter, std::clamp((log_length - 3) / 2, 0, 5));
    low_bits = rice_parameter - top_bits;
    merged_bits = 5 - top_bits;
  }

  size_t table;
  int rice_parameter;
  int low_bits;
  int merged_bits;  // 2^merged_bits symbols of the table are taken as one.
};

}  // namespace
}  // namespace loudmill::als
#endif

LOUDMILL_BEFORE_BIT_SCAN_NAMESPACE();
namespace loudmill::als::HWY_NAMESPACE {

class ArithmeticDecoder {
 public:
  explicit ArithmeticDecoder(BitReader bits)
      : bits_(bits), offset_(bits_.Read(kRangeBits)) {}

  HWY_INLINE void Read(const Code& code, std::span<int32_t> symbols) {
    const Distribution& distribution = kDistributions[code.table];
    const uint16_t* tops = distribution.tops.data();
    const size_t step = size_t{1} << code.merged_bits;
    // Where the code lies in the range, in parts of 2^14.
    uint32_t point = (((offset_ + 1) << kFrequencyBits) - 1) / range_;
    for (int32_t& symbol : symbols) {
      size_t index = distribution.first_symbols[point >> kBucketBits] & -step;
      uint32_t bottom = Scale(tops[index + step]);
      while (bottom > offset_) [[unlikely]] {
          index += step;
          bottom = Scale(tops[index + step]);
        }
      while (Scale(tops[index]) <= offset_) [[unlikely]] {
          bottom = Scale(tops[index]);
          index -= step;
        }
      const uint32_t width = Scale(tops[index]) - bottom;
      symbol = static_cast<int32_t>(index >> code.merged_bits);

      // Widening scales offset and range alike, so the slow division need not
      // wait for it. The point is then a guess, which the search above mends.
      offset_ -= bottom;
      const uint64_t window = bits_.Window();
      point = (offset_ << kFrequencyBits |
               static_cast<uint32_t>(window >> (64 - kFrequencyBits))) /
              width;
      Widen(low_ + bottom, width, window);
    }
  }

  // The code ends with two bits that settle it; the rest was looked ahead at.
  size_t end_position() const { return bits_.position() - (kRangeBits - 2); }

 private:
  HWY_INLINE uint32_t Scale(uint64_t top) const {
    return static_cast<uint32_t>(range_ * top >> kFrequencyBits);
  }

  // Doubles the range, all at once, as often as it lies in one half (its ends
  // share a bit) and then in the middle half (they go 01 and 10).
  HWY_INLINE void Widen(uint32_t low, uint32_t width, uint64_t window) {
    const uint32_t high = low + width - 1;
    const uint32_t unsettled = (low ^ high) & ~((low & ~high) << 1);
    const int count = std::countl_zero(unsettled) - (32 - kRangeBits);
    low_ = (low << count) & ((1U << (kRangeBits - 1)) - 1);
    range_ = width << count;
    offset_ =
        offset_ << count | static_cast<uint32_t>(window >> 32 >> (32 - count));
    bits_.Skip(count);
  }

  BitReader bits_;
  uint32_t low_ = 0;
  uint32_t range_ = 1U << kRangeBits;
  uint32_t offset_;  // Of the code from `low_`; always within the range.
};

// Turns symbols into residuals.
HWY_INLINE void ReadRemainders(BitReader& shared_bits, const Code& code,
                               std::span<int32_t> values) {
  const BgmcTable& table = kBgmcTables[code.table];
  const int32_t escape = table.escapes[code.merged_bits];
  const int32_t tail_start = table.symbol_count >> code.merged_bits >> 1;
  const int low_bits = code.low_bits;
  BitReader bits = shared_bits;
  for (int32_t& value : values) {
    if (value == escape) [[unlikely]] {
      shared_bits.Seek(bits.position());
      const int32_t tail = ReadRice(shared_bits, code.rice_parameter);
      bits.Seek(shared_bits.position());
      value = WrappingAdd(
          tail,
          WrappingShiftLeft(tail >= 0 ? tail_start : 1 - tail_start, low_bits));
    } else {
      const int32_t folded = value - (value > escape ? 1 : 0);
      value = WrappingShiftLeft((folded >> 1) ^ -(folded & 1), low_bits) |
              static_cast<int32_t>(bits.Read(low_bits));
    }
  }
  shared_bits.Seek(bits.position());
}

void ReadBgmcKernel(BitReader& bits, std::span<const int> parameters,
                    size_t skipped, std::span<int32_t> block) {
  const auto sub_block = [&](size_t i) {
    return SubBlock(block, parameters.size(), i, skipped);
  };
  ArithmeticDecoder decoder(bits);
  for (size_t i = 0; i < parameters.size(); ++i) {
    decoder.Read(Code(parameters[i], block.size()), sub_block(i));
  }
  bits.Seek(decoder.end_position());
  for (size_t i = 0; i < parameters.size(); ++i) {
    ReadRemainders(bits, Code(parameters[i], block.size()), sub_block(i));
  }
}

}  // namespace loudmill::als::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::als {

HWY_EXPORT(ReadBgmcKernel);

void ReadBgmc(BitReader& bits, std::span<const int> parameters, size_t skipped,
              std::span<int32_t> block) {
  HWY_DYNAMIC_DISPATCH(ReadBgmcKernel)(bits, parameters, skipped, block);
}

}  // namespace loudmill::als
#endif

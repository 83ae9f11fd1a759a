// A branch on each bin's pointer would be guessed wrong for every other bin. So
// all bins are cut from the stream alike, and each kind is then dealt with by
// itself.

#include "codec/ac3/mantissas.h"

#include <algorithm>
#include <bit>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/ac3/mantissas.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"
// Must follow highway.h.
#include "codec/bit_scan_target.h"

LOUDMILL_BEFORE_BIT_SCAN_NAMESPACE();
namespace loudmill::ac3::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Table 7.18.
struct Grouping {
  uint8_t bap;
  uint32_t levels;
  size_t size;
  uint8_t bits;
};
constexpr std::array<Grouping, kGroupedKinds> kGroupings = {
    {{1, 3, 3, 5}, {2, 5, 3, 7}, {4, 11, 2, 7}}};
alignas(16) constexpr std::array<uint8_t, 16> kOwnBits = {
    0, 0, 0, 3, 0, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16};
constexpr uint8_t kSpareBin = kBlockFrames - 1;  // No channel reaches it.

// By kind, code and member.
constexpr auto kLevels = [] {
  std::array<std::array<std::array<int32_t, 4>, 128>, kGroupedKinds> all = {};
  for (size_t kind = 0; kind < kGroupedKinds; ++kind) {
    const int64_t levels = kGroupings[kind].levels;
    for (size_t code = 0; code < all[kind].size(); ++code) {
      auto rest = static_cast<int64_t>(code);
      for (size_t i = kGroupings[kind].size; i-- > 0; rest /= levels) {
        all[kind][code][i] = static_cast<int32_t>(
            (2 * (rest % levels) - (levels - 1)) * (int64_t{1} << 31) / levels);
      }
    }
  }
  return all;
}();

void SortKernel(Lines& lines) {
  const hn::FixedTag<uint8_t, 16> d;
  const size_t start = lines.input.start_bin;
  const size_t count = lines.input.end_bin - start;
  // For each kind, a bit for each bin.
  std::array<std::array<uint64_t, kBlockFrames / 64>, kGroupedKinds> sets = {};
  lines.own_bits = {};
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto baps =
        hn::IfThenElseZero(hn::FirstN(d, std::min(count - i, hn::Lanes(d))),
                           hn::LoadU(d, &lines.baps[start + i]));
    hn::StoreU(hn::TableLookupBytes(hn::Load(d, kOwnBits.data()), baps), d,
               &lines.own_bits[start + i]);
    for (size_t kind = 0; kind < kGroupedKinds; ++kind) {
      std::array<uint8_t, 8> bits = {};
      hn::StoreMaskBits(d, hn::Eq(baps, hn::Set(d, kGroupings[kind].bap)),
                        bits.data());
      sets[kind][i / 64] |= std::bit_cast<uint64_t>(bits) << i % 64;
    }
  }
  for (size_t kind = 0; kind < kGroupedKinds; ++kind) {
    Lines::Members& members = lines.grouped[kind];
    uint8_t* next = members.bins.data();
    for (size_t i = 0; i < count; i += 64) {
      for (uint64_t set = sets[kind][i / 64]; set != 0; set &= set - 1)
        *next++ = start + i + std::countr_zero(set);
    }
    members.count = next - members.bins.data();
    std::fill_n(next, 2, kSpareBin);
  }
}

// A group's code stands where its first member does.
template <size_t kKind>
HWY_INLINE void PlaceCodes(const Lines& lines, const OpenGroups& groups,
                           Bins<uint8_t>& bits) {
  const auto& [count, bins] = lines.grouped[kKind];
  for (size_t i = groups[kKind].members_left; i < count;
       i += kGroupings[kKind].size)
    bits[bins[i]] = kGroupings[kKind].bits;
}

template <size_t kKind>
HWY_INLINE void Ungroup(Lines& lines, OpenGroups& groups) {
  constexpr Grouping kGrouping = kGroupings[kKind];
  const auto& [count, bins] = lines.grouped[kKind];
  auto [code, i] = groups[kKind];
  for (size_t owed = 0; owed < i; ++owed)
    lines.mantissas[bins[owed]] =
        kLevels[kKind][code][kGrouping.size - i + owed];
  for (; i < count; i += kGrouping.size) {
    code = static_cast<uint32_t>(lines.mantissas[bins[i]]) >>
           (32 - kGrouping.bits);
    for (size_t member = 0; member < kGrouping.size; ++member)
      lines.mantissas[bins[i + member]] = kLevels[kKind][code][member];
  }
  groups[kKind] = {code, i - count};
}

// It is scalar, and here for the target's shifts.
size_t MantissasKernel(const uint8_t* bytes, size_t bit, OpenGroups& groups,
                       Lines& lines) {
  Bins<uint8_t> bits = lines.own_bits;
  PlaceCodes<0>(lines, groups, bits);
  PlaceCodes<1>(lines, groups, bits);
  PlaceCodes<2>(lines, groups, bits);
  constexpr size_t kBinsInWindow = 3;
  const size_t end = lines.input.end_bin;
  for (size_t first = lines.input.start_bin; first < end;
       first += kBinsInWindow) {
    uint64_t window = 0;
    std::memcpy(&window, bytes + bit / 8, sizeof window);
    window = __builtin_bswap64(window) << bit % 8;
    for (size_t i = 0; i < kBinsInWindow; ++i) {
      lines.mantissas[first + i] = static_cast<int32_t>(window >> 32);
      window <<= bits[first + i];
      bit += bits[first + i];
    }
  }
  Ungroup<0>(lines, groups);
  Ungroup<1>(lines, groups);
  Ungroup<2>(lines, groups);
  return bit;
}

// Full scale is 2^31.
template <typename D>
HWY_INLINE hn::Vec<D> LevelsAt(D d, const Lines& lines, size_t bin) {
  const hn::RebindToSigned<D> words;
  const auto bits = hn::PromoteTo(
      words, hn::LoadU(hn::Rebind<uint8_t, D>(), &lines.own_bits[bin]));
  const auto spare = hn::And(hn::Neg(bits), hn::Set(words, 31));
  auto code =
      hn::Shl(hn::Shr(hn::LoadU(words, &lines.mantissas[bin]), spare), spare);
  // Seven and fifteen levels count up from the lowest, and not from zero.
  auto stretch = hn::Set(d, 1);
  for (const int width : {3, 4}) {
    const int levels = (1 << width) - 1;
    const auto is_it = hn::Eq(bits, hn::Set(words, width));
    code = hn::Sub(
        code,
        hn::IfThenElseZero(is_it, hn::Set(words, levels / 2 << (32 - width))));
    stretch =
        hn::IfThenElse(hn::RebindMask(d, is_it),
                       hn::Set(d, 1 + 1 / static_cast<float>(levels)), stretch);
  }
  return hn::Mul(hn::ConvertTo(d, code), stretch);
}

void DequantizeKernel(const Lines& lines, const float* gains, Dither dither,
                      Bins<float>& coefficients) {
  const hn::CappedTag<float, 16> d;
  const hn::RebindToSigned<decltype(d)> words;
  const hn::RebindToUnsigned<decltype(d)> hashes;
  const hn::Rebind<uint8_t, decltype(d)> bytes;
  // 7.3.4: a bin without bits gets even noise, 3 dB under its exponent's range.
  const auto noise_gain = hn::Set(d, dither.is_on ? 0.707F : 0);
  const auto lanes = hn::Iota(hashes, 0);
  const size_t end = lines.input.end_bin;
  for (size_t bin = lines.input.start_bin; bin < end; bin += hn::Lanes(d)) {
    auto hash = hn::Mul(
        hn::Add(lanes,
                hn::Set(hashes, dither.seed + static_cast<uint32_t>(bin))),
        hn::Set(hashes, 0x9e3779b1));
    hash = hn::Mul(hn::Xor(hash, hn::ShiftRight<15>(hash)),
                   hn::Set(hashes, 0x2c1b3c6d));
    const auto baps = hn::PromoteTo(words, hn::LoadU(bytes, &lines.baps[bin]));
    const auto value = hn::IfThenElse(
        hn::RebindMask(d, hn::Eq(baps, hn::Zero(words))),
        hn::Mul(hn::ConvertTo(d, hn::BitCast(words, hash)), noise_gain),
        LevelsAt(d, lines, bin));
    // 2^(-31 - exponent), made of its bits.
    auto scale = hn::BitCast(
        d, hn::ShiftLeft<23>(hn::Sub(
               hn::Set(words, 127 - 31),
               hn::PromoteTo(words, hn::LoadU(bytes, &lines.exponents[bin])))));
    if (gains != nullptr) scale = hn::Mul(scale, hn::LoadU(d, gains + bin));
    hn::StoreU(hn::Mul(value, scale), d, &coefficients[bin]);
  }
}

}  // namespace
}  // namespace loudmill::ac3::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::ac3 {

HWY_EXPORT(SortKernel);
HWY_EXPORT(MantissasKernel);
HWY_EXPORT(DequantizeKernel);

void SortMantissas(Lines& lines) { HWY_DYNAMIC_DISPATCH(SortKernel)(lines); }

size_t ReadMantissas(const uint8_t* bytes, size_t bit, OpenGroups& groups,
                     Lines& lines) {
  return HWY_DYNAMIC_DISPATCH(MantissasKernel)(bytes, bit, groups, lines);
}

void Dequantize(const Lines& lines, const float* gains, Dither dither,
                Bins<float>& coefficients) {
  HWY_DYNAMIC_DISPATCH(DequantizeKernel)(lines, gains, dither, coefficients);
}

}  // namespace loudmill::ac3
#endif  // HWY_ONCE

#include "codec/ac3/mantissas.h"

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

// The first five pointers have symmetric levels: Table 7.18.
struct Quantizer {
  uint32_t levels;
  uint32_t group_size;
  uint8_t bits;     // Of a group.
  uint8_t code;     // Which of OpenGroups::codes holds it.
  uint32_t weight;  // Of its place in a group, within OpenGroups::state.
};
constexpr uint8_t kSingleCode = 3;
constexpr uint8_t kZeroCode = 4;  // Never written.
constexpr std::array<Quantizer, 5> kQuantizers = {{{3, 3, 5, 0, 1},
                                                   {5, 3, 7, 1, 3},
                                                   {7, 1, 3, kSingleCode, 1},
                                                   {11, 2, 7, 2, 9},
                                                   {15, 1, 4, kSingleCode, 1}}};
constexpr size_t kStates = 18;
constexpr size_t kBapCount = 16;

// What to do for one pointer in one state. A branch on the pointer would be
// guessed wrong for every other bin, so every kind takes the same steps.
struct Step {
  uint16_t next_row = 0;
  uint8_t bits = 0;
  uint8_t written_code : 4 = kSingleCode;
  uint8_t read_code : 4 = kZeroCode;
  uint16_t first_level = 0;
  uint16_t mask = 0;  // Of a mantissa that is plain two's complement.
};

struct Tables {
  std::array<Step, kStates* kBapCount> steps = {};
  std::array<int32_t, 1 + 3 * 32 + 3 * 128 + 8 + 2 * 128 + 16> levels = {};
};

constexpr Tables kTables = [] {
  Tables tables;
  for (size_t row = 0; row < tables.steps.size(); ++row) {
    const size_t bap = row % kBapCount;
    Step& step = tables.steps[row];
    step.next_row = row - bap;
    if (bap <= kQuantizers.size()) continue;
    step.bits = bap < 14 ? bap - 1 : 2 * bap - 14;
    step.mask = 0xffff << (16 - step.bits) & 0xffff;
  }
  uint16_t level = 1;
  for (size_t bap = 1; const Quantizer& quantizer : kQuantizers) {
    const auto [levels, size, bits, code, weight] = quantizer;
    for (uint32_t place = 0; place < size; ++place) {
      for (uint32_t state = 0; state < kStates; ++state) {
        if (state / weight % size != place) continue;
        const uint32_t next = state + ((place + 1) % size - place) * weight;
        tables.steps[state * kBapCount + bap] = {
            static_cast<uint16_t>(next * kBapCount),
            place == 0 ? bits : uint8_t{0}, place == 0 ? code : kSingleCode,
            code, level};
      }
      for (uint32_t group = 0; group < 1U << bits; ++group) {
        int64_t digit = group;
        for (uint32_t later = place + 1; later < size; ++later) digit /= levels;
        tables.levels[level++] =
            static_cast<int32_t>((2 * (digit % levels) - (levels - 1)) *
                                 (int64_t{1} << 31) / levels);
      }
    }
    ++bap;
  }
  return tables;
}();

// It is scalar, and here for the target's shifts.
size_t MantissasKernel(const uint8_t* bytes, size_t bit, OpenGroups& groups,
                       Lines& lines) {
  size_t row = groups.state * kBapCount;
  std::array<uint32_t, 5> codes = groups.codes;
  const size_t end = lines.input.end_bin;
  for (size_t bin = lines.input.start_bin; bin < end; ++bin) {
    const Step& step = kTables.steps[row + lines.baps[bin]];
    uint32_t word = 0;
    std::memcpy(&word, bytes + bit / 8, sizeof word);
    word = __builtin_bswap32(word) << bit % 8;
    codes[step.written_code] = uint64_t{word} << step.bits >> 32;
    lines.mantissas[bin] =
        kTables.levels[step.first_level + codes[step.read_code]] |
        static_cast<int32_t>(word & uint32_t{step.mask} << 16);
    bit += step.bits;
    row = step.next_row;
  }
  groups = {static_cast<uint32_t>(row / kBapCount), codes};
  return bit;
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
        hn::ConvertTo(d, hn::LoadU(words, &lines.mantissas[bin])));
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

HWY_EXPORT(MantissasKernel);
HWY_EXPORT(DequantizeKernel);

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

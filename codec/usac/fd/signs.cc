#include "codec/usac/fd/signs.h"

#include <array>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/usac/fd/signs.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::usac::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

// For each mask of eight lanes: how many lanes are set below each lane.
constexpr auto kRanks = [] {
  std::array<std::array<uint8_t, 8>, 256> ranks = {};
  for (uint32_t mask = 0; mask < ranks.size(); ++mask) {
    for (uint32_t lane = 0; lane < 8; ++lane) {
      ranks[mask][lane] = std::popcount(mask & ((1U << lane) - 1));
    }
  }
  return ranks;
}();

// Negates each lane of `values` for which `takers` draws a 0 from `bits`. The
// other lanes get any sign.
template <typename D>
HWY_INLINE hn::Vec<D> DrawSigns(D d, hn::Vec<D> values, hn::Mask<D> takers,
                                BitReader& bits) {
  const hn::RebindToUnsigned<D> du;
  std::array<uint8_t, 8> mask;
  hn::StoreMaskBits(d, takers, mask.data());
  const auto ranks = hn::PromoteTo(
      du, hn::LoadU(hn::Rebind<uint8_t, D>(), kRanks[mask[0]].data()));
  const auto drawn = hn::Shl(hn::Set(du, bits.Peek(32)), ranks);
  bits.Skip(std::popcount(mask[0]));
  return hn::Xor(values, hn::AndNot(hn::BitCast(d, drawn), hn::SignBit(d)));
}

// Both functions do the whole vectors from line `i` on, and return what is
// next.
template <size_t kMaxLanes>
HWY_INLINE size_t SignNonZeros(BitReader& bits, std::span<float> lines,
                               size_t i) {
  const hn::CappedTag<float, kMaxLanes> d;
  for (; i + hn::Lanes(d) <= lines.size(); i += hn::Lanes(d)) {
    const auto values = hn::LoadU(d, &lines[i]);
    const auto takers = hn::Ne(values, hn::Zero(d));
    hn::StoreU(hn::IfThenElseZero(takers, DrawSigns(d, values, takers, bits)),
               d, &lines[i]);
  }
  return i;
}

template <size_t kMaxLanes>
HWY_INLINE size_t FillZeros(BitReader& bits, float level,
                            std::span<float> lines, size_t i) {
  const hn::CappedTag<float, kMaxLanes> d;
  for (; i + hn::Lanes(d) <= lines.size(); i += hn::Lanes(d)) {
    const auto values = hn::LoadU(d, &lines[i]);
    const auto takers = hn::Eq(values, hn::Zero(d));
    const auto noise = DrawSigns(d, hn::Set(d, level), takers, bits);
    hn::StoreU(hn::IfThenElse(takers, noise, values), d, &lines[i]);
  }
  return i;
}

}  // namespace

// The kernels return the position that they read to.
size_t ReadSignsKernel(BitReader bits, std::span<float> lines) {
  SignNonZeros<1>(bits, lines, SignNonZeros<8>(bits, lines, 0));
  return bits.position();
}

size_t FillZerosKernel(BitReader bits, float level, std::span<float> lines) {
  const size_t done = FillZeros<8>(bits, level, lines, 0);
  FillZeros<1>(bits, level, lines, FillZeros<4>(bits, level, lines, done));
  return bits.position();
}

}  // namespace loudmill::usac::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::usac {
namespace {

// Bit 16 of the generator depends on the low 17 bits alone, which run through
// all their values in one cycle. So the signs are a fixed string of bits, and a
// seed is a place in it.
constexpr uint32_t kMultiplier = 69069;
constexpr uint32_t kIncrement = 5;
constexpr uint32_t kCycleBits = 1 << 17;

// The cycle from seed 0, and enough of the next one for any single call.
std::span<const uint8_t> RandomBits() {
  static const auto bytes = [] {
    std::array<uint8_t, (kCycleBits + 2048) / 8> table = {};
    uint32_t seed = 0;
    for (uint8_t& byte : table) {
      for (int bit = 0; bit < 8; ++bit) {
        seed = seed * kMultiplier + kIncrement;
        byte = static_cast<uint8_t>(byte << 1 | (~seed >> 16 & 1));
      }
    }
    return table;
  }();
  return bytes;
}

}  // namespace

HWY_EXPORT(ReadSignsKernel);
HWY_EXPORT(FillZerosKernel);

void ReadSigns(BitReader& bits, std::span<float> lines) {
  bits.Seek(HWY_DYNAMIC_DISPATCH(ReadSignsKernel)(bits, lines));
}

NoiseGenerator::NoiseGenerator(uint32_t seed) {
  // A jump of 2^k steps flips bit k of the state and keeps the bits below it.
  uint32_t state = 0;
  uint32_t multiplier = kMultiplier;
  uint32_t increment = kIncrement;
  for (uint32_t jump = 1; jump < kCycleBits; jump *= 2) {
    if (((state ^ seed) & jump) != 0) {
      state = state * multiplier + increment;
      position_ += jump;
    }
    increment *= multiplier + 1;
    multiplier *= multiplier;
  }
}

void NoiseGenerator::FillZeros(float level, std::span<float> lines) {
  BitReader bits(RandomBits());
  bits.Seek(position_);
  position_ =
      HWY_DYNAMIC_DISPATCH(FillZerosKernel)(bits, level, lines) % kCycleBits;
}

}  // namespace loudmill::usac
#endif

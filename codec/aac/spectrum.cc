#include "codec/aac/spectrum.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>

#include "codec/aac/codebooks.h"
#include "codec/aac/lookup.h"
#include "codec/spectral/scaling.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/aac/spectrum.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"
// Must follow highway.h.
#include "codec/bit_scan_target.h"

LOUDMILL_BEFORE_BIT_SCAN_NAMESPACE();
namespace loudmill::aac::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

// By the lines that have a sign bit and by a codeword's last bits: 1 or -1 for
// each line.
template <size_t kLines>
constexpr auto kSigns = [] {
  std::array<float, kLines << 2 * kLines> signs = {};
  for (size_t row = 0; row < size_t{1} << 2 * kLines; ++row) {
    size_t bits = row;
    for (size_t line = kLines; line-- > 0;) {
      const size_t has_sign = row >> (kLines + line) & 1;
      signs[row * kLines + line] = (bits & has_sign) != 0 ? -1 : 1;
      bits >>= has_sign;
    }
  }
  return signs;
}();

// A line of 16 is followed by n ones, a zero, and a value of n + 5 bits without
// its leading one.
HWY_INLINE void ReadEscapes(BitReader& bits, int book, const float* values,
                            const float* signs, float gain, float* out) {
  const float* const power_law = spectral::PowerLaw();
  for (size_t line = 0; line < 2; ++line) {
    if (values[line] != power_law[16]) continue;
    const int ones = std::min(std::countl_one(bits.Window()), 9);
    bits.Skip(ones + 1);
    const int value = 16 << ones | static_cast<int>(bits.Read(ones + 4));
    if (value > LargestEscape(book)) {
      bits.Skip(bits.bits_left() + 1);
      return;
    }
    out[line] = power_law[value] * signs[line] * gain;
  }
}

// `window` holds the coming bits, before and after.
template <size_t kLines, bool kEscapes>
HWY_INLINE void ReadWord(BitReader& bits, uint64_t& window, int book,
                         const Lookup& lookup, float gain, float* out) {
  constexpr uint32_t kLineMask = (1U << kLines) - 1;
  const uint32_t entry = lookup.Find(window);
  const uint32_t length = entry & ((1U << Lookup::kLengthBits) - 1);
  const size_t signed_lines = entry >> Lookup::kLengthBits & kLineMask;
  const size_t row = entry >> (Lookup::kLengthBits + kLines);
  const size_t last_bits = window >> (64 - length) & kLineMask;
  const float* const signs =
      &kSigns<kLines>[(signed_lines << kLines | last_bits) * kLines];
  const float* const values = lookup.values() + row * kLines;
  window <<= length;
  bits.Skip(length);
  const hn::CappedTag<float, kLines> d;
  for (size_t i = 0; i < kLines; i += hn::Lanes(d)) {
    const auto lines =
        hn::Mul(hn::LoadU(d, values + i), hn::LoadU(d, signs + i));
    hn::StoreU(hn::Mul(lines, hn::Set(d, gain)), d, out + i);
  }
  if (kEscapes && row >= Lookup::kFirstEscapeRow) [[unlikely]] {
    ReadEscapes(bits, book, values, signs, gain, out);
    window = bits.Window();
  }
}

// Bands are whole fours of lines, and the codewords of four fit in one window.
template <size_t kLines, bool kEscapes>
HWY_INLINE void ReadLines(BitReader& bits, int book, const Lookup& lookup,
                          float gain, std::span<float> lines) {
  for (size_t at = 0; at < lines.size(); at += 4) {
    uint64_t window = bits.Window();
    for (size_t i = 0; i < 4; i += kLines) {
      ReadWord<kLines, kEscapes>(bits, window, book, lookup, gain,
                                 &lines[at + i]);
    }
  }
}

}  // namespace

void SpectrumKernel(BitReader& source, const Bands& bands, float* spectrum) {
  BitReader bits = source;
  const spectral::Ics ics = bands.ics;
  const Lookup* const lookups = &Lookup::Of(1);  // They lie side by side.
  for (int group = 0; group < ics.group_count; ++group) {
    for (int band = 0; band < ics.max_band; ++band) {
      const int book = bands.books[group][band];
      if (!HasCodewords(book)) continue;
      const Lookup& lookup = lookups[std::min(book, kEscapeBook) - 1];
      const float gain = bands.gains[group][band];
      for (int window = ics.group_starts[group];
           window < ics.group_starts[group + 1]; ++window) {
        const auto lines = ics.Lines(
            std::span(spectrum, spectral::kMaxFrameLength), window, band);
        if (book >= kEscapeBook) {
          ReadLines<2, true>(bits, book, lookup, gain, lines);
        } else if (Dimension(book) == 2) {
          ReadLines<2, false>(bits, book, lookup, gain, lines);
        } else {
          ReadLines<4, false>(bits, book, lookup, gain, lines);
        }
      }
    }
  }
  source = bits;
}

void CodewordKernel(BitReader& bits, int book, float gain, float* lines) {
  uint64_t window = bits.Window();
  if (Dimension(book) == 4) {
    ReadWord<4, false>(bits, window, book, Lookup::Of(book), gain, lines);
  } else {
    // No other book has rows as high as those with escapes.
    ReadWord<2, true>(bits, window, book, Lookup::Of(book), gain, lines);
  }
}

}  // namespace loudmill::aac::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::aac {

HWY_EXPORT(SpectrumKernel);
HWY_EXPORT(CodewordKernel);

void ReadSpectrum(BitReader& bits, const Bands& bands,
                  std::span<float> spectrum) {
  HWY_DYNAMIC_DISPATCH(SpectrumKernel)(bits, bands, spectrum.data());
}

void ReadCodeword(BitReader& bits, int book, float gain, float* lines) {
  HWY_DYNAMIC_DISPATCH(CodewordKernel)(bits, book, gain, lines);
}

}  // namespace loudmill::aac
#endif

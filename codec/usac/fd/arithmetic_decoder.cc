#include "codec/usac/fd/arithmetic_decoder.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <optional>

#include "codec/usac/fd/arithmetic_tables.h"
#include "codec/usac/fd/context_models.h"
#include "codec/usac/fd/signs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/usac/fd/arithmetic_decoder.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"
// Must follow highway.h.
#include "codec/bit_scan_target.h"

LOUDMILL_BEFORE_BIT_SCAN_NAMESPACE();
namespace loudmill::usac::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

// No real magnitude comes near; it keeps shifts in range.
constexpr uint32_t kMaxEscapes = 23;

// The standard's decoder, with all of a symbol's bounds compared at once and
// its renormalisation done in one shift, so that no branch depends on the data.
class RangeDecoder {
 public:
  // `padding` stands in for input that is shorter than itself.
  RangeDecoder(const BitReader& bits,
               std::span<uint8_t, sizeof(uint64_t)> padding)
      : bytes_(bits.bytes().data()),
        position_(bits.position() + 16),
        offset_(bits.Peek(16)) {
    if (bits.bytes().size() < padding.size()) {
      std::ranges::copy(bits.bytes(), padding.begin());
      bytes_ = padding.data();
    } else {
      last_word_ = bits.bytes().size() - sizeof(uint64_t);
    }
  }

  // The decoder reads 14 bits ahead of what the encoder wrote.
  size_t end_position() const { return position_ - 14; }

  HWY_INLINE uint32_t DecodePair(const PairModel& model) {
    const hn::CappedTag<uint16_t, kEscapeSymbol> d;
    const auto range = hn::Set(d, static_cast<uint16_t>(range_));
    const auto offset = hn::Set(d, static_cast<uint16_t>(offset_));
    size_t symbol = 0;
    for (size_t i = 0; i < kEscapeSymbol; i += hn::Lanes(d)) {
      auto bounds = hn::Load(d, &model.lower_bounds[i]);
      if (range_ != kFullRange) [[likely]]
        bounds = hn::MulHigh(bounds, range);
      symbol += hn::CountTrue(d, hn::Gt(bounds, offset));
    }
    Narrow(model.bounds[symbol + 1], model.bounds[symbol]);
    return static_cast<uint32_t>(symbol);
  }

  HWY_INLINE uint32_t DecodeLowBits(const std::array<uint16_t, 3>& model) {
    const std::array<uint32_t, 5> bounds = {kFullRange, model[0] * 4U,
                                            model[1] * 4U, model[2] * 4U, 0};
    uint32_t symbol = 0;
    for (size_t i = 1; i < 4; ++i) {
      symbol += (bounds[i] * range_ >> 16) > offset_ ? 1 : 0;
    }
    Narrow(bounds[symbol + 1], bounds[symbol]);
    return symbol;
  }

 private:
  static constexpr uint32_t kFullRange = 1 << 16;

  // Unlike BitReader it has no slow path, whose call would cost the loop its
  // registers. Bits past the end are arbitrary, which a whole frame cannot
  // tell.
  HWY_INLINE uint32_t Peek16() const {
    const size_t at = std::min(position_ / 8, last_word_);
    uint64_t word = 0;
    std::memcpy(&word, bytes_ + at, sizeof word);
    return static_cast<uint32_t>(
        __builtin_bswap64(word) << (position_ - 8 * at) % 64 >> 48);
  }

  // The bounds are fractions of 2^16.
  HWY_INLINE void Narrow(uint32_t lower_bound, uint32_t upper_bound) {
    const uint32_t below = lower_bound * range_ & 0xffff0000;
    const uint32_t through = upper_bound * range_ & 0xffff0000;
    const uint32_t low = low_ + below;
    const uint32_t high = low_ + through - 1;
    // Out go the bits that both ends share, and then those where the interval
    // straddles the middle (low is 01..., high is 10...).
    const int shift = __builtin_clz((low ^ high) & ~((low & ~high) << 1));
    low_ = low << shift;
    range_ = (through - below) >> 16 << shift;
    const uint32_t ahead = (offset_ << 16 | Peek16()) - below;
    offset_ = ahead >> (16 - shift);
    position_ += shift;
  }

  const uint8_t* bytes_;
  size_t last_word_ = 0;  // The last offset with eight bytes to read.
  size_t position_;
  uint32_t offset_;  // The code value, from the interval's low end.
  uint32_t range_ = kFullRange;
  uint32_t low_ = 0;  // In the top 16 bits. The very top one does not matter.
};

// The rest of a pair after its first escape: its magnitudes, which are both 0
// for the stop symbol. Nothing if the escapes never end.
HWY_INLINE std::optional<std::array<uint32_t, 2>> DecodeLargePair(
    RangeDecoder& decoder, const ContextModels& models, uint32_t above,
    uint32_t column) {
  uint32_t escapes = 0;
  uint32_t symbol = kEscapeSymbol;
  while (symbol == kEscapeSymbol) {
    if (++escapes > kMaxEscapes) return std::nullopt;
    symbol =
        decoder.DecodePair(models.model(models.row(escapes, above), column));
  }
  uint32_t a = symbol & 3;
  uint32_t b = symbol >> 2;
  for (; symbol != 0 && escapes > 0; --escapes) {
    const uint32_t low_bits = decoder.DecodeLowBits(
        kLowBitModels[2 - (a == 0 ? 1 : 0) - (b == 0 ? 2 : 0)]);
    a = a << 1 | (low_bits & 1);
    b = b << 1 | low_bits >> 1;
  }
  return std::array{a, b};
}

}  // namespace

// Decodes magnitudes into `lines` and updates `context`, until the stop symbol
// or the end. Returns how many pairs that was; nothing if escapes never end. A
// null `power_law` leaves the magnitudes as they are.
std::optional<size_t> DecodeMagnitudes(BitReader& bits, const float* power_law,
                                       uint8_t* context,
                                       std::span<float> lines) {
  const ContextModels& models = ContextModels::Get();
  const auto value = [power_law](uint32_t magnitude) {
    return power_law == nullptr
               ? static_cast<float>(magnitude)
               : power_law[std::min(magnitude, spectral::kMaxPowerLaw)];
  };
  std::array<std::array<float, 2>, kEscapeSymbol> small_pairs;
  for (uint32_t symbol = 0; symbol < small_pairs.size(); ++symbol) {
    small_pairs[symbol] = {value(symbol & 3), value(symbol >> 2)};
  }
  // Around each pair, the three magnitudes of the previous window.
  const size_t pairs = lines.size() / 2;
  std::array<uint16_t, spectral::kMaxFrameLength / 2> above;
  above[0] = static_cast<uint16_t>(context[1] << 8 | context[0] << 4);
  for (size_t i = 1; i < pairs; ++i) {
    above[i] = static_cast<uint16_t>(context[i + 1] << 8 | context[i] << 4 |
                                     context[i - 1]);
  }

  std::array<uint8_t, sizeof(uint64_t)> padding = {};
  RangeDecoder decoder(bits, padding);
  uint32_t last = 0;  // The context value of the pair before.
  uint32_t second_last = 0;
  uint32_t earlier = 0;  // The sum of the second and third last.
  size_t pair = 0;
  for (; pair < pairs; ++pair) {
    const bool small = pair > 3 && last + earlier < 5;
    const uint32_t column =
        last + (small ? ContextModels::kSmallNeighbours : 0);
    const uint32_t symbol =
        decoder.DecodePair(models.model(models.row(0, above[pair]), column));
    earlier = last + second_last;
    second_last = last;
    if (symbol != kEscapeSymbol) [[likely]] {
      std::memcpy(&lines[2 * pair], &small_pairs[symbol],
                  sizeof small_pairs[0]);
      last = (symbol & 3) + (symbol >> 2) + 1;
    } else {
      const auto large = DecodeLargePair(decoder, models, above[pair], column);
      if (!large) return std::nullopt;
      const auto [a, b] = *large;
      if (a + b == 0) break;  // ARITH_STOP
      lines[2 * pair] = value(a);
      lines[2 * pair + 1] = value(b);
      last = std::min(a + b + 1, 15U);
    }
    context[pair] = static_cast<uint8_t>(last);
  }
  bits.Seek(decoder.end_position());
  return pair;
}

}  // namespace loudmill::usac::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::usac {

HWY_EXPORT(DecodeMagnitudes);

absl::Status ArithmeticDecoder::Decode(BitReader& bits, size_t coded_lines,
                                       Quantiser quantiser,
                                       std::span<float> window) {
  ResampleContext(window.size() / 2);
  size_t pairs = 0;
  if (coded_lines > 0) {
    const std::optional<size_t> decoded =
        HWY_DYNAMIC_DISPATCH(DecodeMagnitudes)(
            bits,
            quantiser == Quantiser::kPowerLaw ? spectral::PowerLaw() : nullptr,
            context_.data(), window.first(coded_lines));
    if (!decoded) {
      return absl::InvalidArgumentError("arith_data has too many escapes");
    }
    pairs = *decoded;
  }
  std::fill(&context_[pairs], &context_[context_pairs_], 1);
  std::ranges::fill(window.subspan(2 * pairs), 0.0F);
  ReadSigns(bits,
            window.first(std::min((2 * pairs + 7) / 8 * 8, window.size())));
  return absl::OkStatus();
}

void ArithmeticDecoder::ResampleContext(size_t pairs) {
  if (pairs == context_pairs_) return;
  const auto previous = context_;
  const size_t step = (context_pairs_ << 16) / pairs;  // A power of two, or 0.
  for (size_t i = 0; i < pairs; ++i) context_[i] = previous[i * step >> 16];
  context_[pairs] = 0;
  context_pairs_ = pairs;
}

}  // namespace loudmill::usac
#endif

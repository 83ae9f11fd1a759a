#include "codec/usac/fd/arithmetic_decoder.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>

#include "codec/usac/fd/arithmetic_tables.h"
#include "codec/usac/fd/context_models.h"
#include "codec/usac/fd/signs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/usac/fd/arithmetic_decoder.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::usac::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

// No real magnitude comes near; it keeps shifts in range.
constexpr uint32_t kMaxEscapes = 23;

// The standard's decoder, with all of a symbol's bounds compared at once and
// its renormalisation done in one shift, so that no branch depends on the data.
class RangeDecoder {
 public:
  explicit RangeDecoder(const BitReader& bits)
      : bits_(bits), offset_(bits_.Read(16)) {}

  // The decoder reads 14 bits ahead of what the encoder wrote.
  size_t end_position() const { return bits_.position() - 14; }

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
    const uint32_t ahead = (offset_ << 16 | bits_.Peek(16)) - below;
    offset_ = ahead >> (16 - shift);
    bits_.Skip(shift);
  }

  BitReader bits_;
  uint32_t offset_;  // The code value, from the interval's low end.
  uint32_t range_ = kFullRange;
  uint32_t low_ = 0;  // In the top 16 bits. The very top one does not matter.
};

HWY_INLINE float Dequantise(uint32_t magnitude, std::span<const float> table,
                            Quantiser quantiser) {
  if (magnitude < table.size()) [[likely]]
    return table[magnitude];
  if (quantiser == Quantiser::kLinear) return static_cast<float>(magnitude);
  const auto limited = static_cast<float>(std::min(magnitude, 8191U));
  return limited * std::cbrt(limited);
}

}  // namespace

// Decodes magnitudes into `lines` and updates `context`, until the stop symbol
// or the end. Returns how many pairs that was; nothing if escapes never end.
std::optional<size_t> DecodeMagnitudes(BitReader& bits, Quantiser quantiser,
                                       std::span<const float> values,
                                       uint8_t* context,
                                       std::span<float> lines) {
  const ContextModels& models = ContextModels::Get();
  RangeDecoder decoder(bits);
  uint32_t above = context[0] << 8;  // Three pairs of the previous window.
  uint32_t last = 0;                 // The pair before this one.
  uint32_t earlier = 0;              // The sum of the two before that.
  uint32_t second_last = 0;
  size_t pair = 0;
  for (; pair < lines.size() / 2; ++pair) {
    above = above >> 4 | context[pair + 1] << 8;
    const bool small = last + earlier < (pair > 3 ? 5 : 0);
    const uint8_t* const small_row = models.Row(0, true, above);
    const uint8_t* const other_row = models.Row(0, false, above);
    uint32_t symbol =
        decoder.DecodePair(models.model((small ? small_row : other_row)[last]));
    uint32_t a = symbol & 3;
    uint32_t b = symbol >> 2;
    if (symbol != kEscapeSymbol) [[likely]] {
      lines[2 * pair] = values[a];
      lines[2 * pair + 1] = values[b];
    } else {
      uint32_t escapes = 0;
      while (symbol == kEscapeSymbol) {
        if (++escapes > kMaxEscapes) return std::nullopt;
        symbol = decoder.DecodePair(
            models.model(models.Row(escapes, small, above)[last]));
      }
      if (symbol == 0) break;  // ARITH_STOP
      a = symbol & 3;
      b = symbol >> 2;
      for (; escapes > 0; --escapes) {
        const uint32_t low_bits = decoder.DecodeLowBits(
            kLowBitModels[2 - (a == 0 ? 1 : 0) - (b == 0 ? 2 : 0)]);
        a = a << 1 | (low_bits & 1);
        b = b << 1 | low_bits >> 1;
      }
      lines[2 * pair] = Dequantise(a, values, quantiser);
      lines[2 * pair + 1] = Dequantise(b, values, quantiser);
    }
    earlier = last + second_last;
    second_last = last;
    last = std::min(a + b + 1, 15U);
    context[pair] = static_cast<uint8_t>(last);
  }
  bits.Seek(decoder.end_position());
  return pair;
}

}  // namespace loudmill::usac::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::usac {
namespace {

// The values of the common magnitudes.
std::span<const float> SmallValues(Quantiser quantiser) {
  static const auto tables = [] {
    std::array<std::array<float, 512>, 2> values = {};
    for (size_t i = 0; i < values[0].size(); ++i) {
      const auto magnitude = static_cast<double>(i);
      values[0][i] = static_cast<float>(magnitude);
      values[1][i] = static_cast<float>(magnitude * std::cbrt(magnitude));
    }
    return values;
  }();
  return tables[quantiser == Quantiser::kLinear ? 0 : 1];
}

}  // namespace

HWY_EXPORT(DecodeMagnitudes);

absl::Status ArithmeticDecoder::Decode(BitReader& bits, size_t coded_lines,
                                       Quantiser quantiser,
                                       std::span<float> window) {
  ResampleContext(window.size() / 2);
  size_t pairs = 0;
  if (coded_lines > 0) {
    const std::optional<size_t> decoded = HWY_DYNAMIC_DISPATCH(
        DecodeMagnitudes)(bits, quantiser, SmallValues(quantiser),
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

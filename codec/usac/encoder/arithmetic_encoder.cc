#include "codec/usac/encoder/arithmetic_encoder.h"

#include <bit>
#include <cmath>
#include <cstdlib>

#include "codec/usac/fd/arithmetic_tables.h"

namespace loudmill::usac::encoding {
namespace {

// The standard's coder, with each renormalisation done in two shifts.
class RangeEncoder {
 public:
  explicit RangeEncoder(BitWriter& bits) : bits_(bits) {}

  // `model` has, for each symbol but the last, the frequency of all later ones.
  void Put(std::span<const uint16_t> model, size_t symbol) {
    const uint32_t range = high_ - low_ + 1;
    if (symbol > 0)
      high_ = low_ + range * model[symbol - 1] / kTotalFrequency - 1;
    if (symbol < model.size()) low_ += range * model[symbol] / kTotalFrequency;
    if (const int shared =
            std::countl_zero(static_cast<uint16_t>(low_ ^ high_));
        shared > 0) {
      Emit(low_ >> 15 != 0);
      bits_.Write(low_ >> (16 - shared), shared - 1);
      Shift(shared);
    }
    // Where the interval straddles the middle, low is 01... and high is 10...
    const int undecided =
        std::countl_one(static_cast<uint16_t>((low_ & ~high_) << 1));
    pending_ += undecided;
    Shift(undecided);
    low_ &= 0x7fff;
    high_ |= 0x8000;
  }

  void Finish() {
    ++pending_;
    Emit(low_ >= 0x4000);
  }

 private:
  void Shift(int count) {
    low_ = low_ << count & 0xffff;
    high_ = ~(~high_ << count) & 0xffff;
  }

  // A bit, and its opposite for each that was waiting for it.
  void Emit(bool bit) {
    bits_.WriteFlag(bit);
    for (; pending_ > 0; pending_ -= std::min(pending_, 32)) {
      bits_.Write(bit ? 0 : ~0U, std::min(pending_, 32));
    }
  }

  BitWriter& bits_;
  uint32_t low_ = 0;
  uint32_t high_ = 0xffff;
  int pending_ = 0;
};

std::span<const uint16_t> Model(const ContextModels& models,
                                SpectralContext::State state,
                                uint32_t escapes) {
  return kPairModels[models.row(escapes, state.above)[state.column]];
}

void PutPair(const ContextModels& models, SpectralContext::State state,
             uint32_t a, uint32_t b, RangeEncoder& encoder) {
  uint32_t level = 0;
  for (; (a | b) >> level > 3; ++level) {
    encoder.Put(Model(models, state, level), kEscapeSymbol);
  }
  encoder.Put(Model(models, state, level), (a >> level) + 4 * (b >> level));
  for (; level > 0; --level) {
    encoder.Put(kLowBitModels[a >> level == 0   ? 1
                              : b >> level == 0 ? 0
                                                : 2],
                (a >> (level - 1) & 1) + 2 * (b >> (level - 1) & 1));
  }
}

// Whether ARITH_STOP takes fewer bits than this many pairs of zeros.
bool IsStopCheaper(SpectralContext context, size_t pairs) {
  const PairCosts& costs = PairCosts::Get();
  float saving = -costs.StopBits(context.state());
  for (; pairs > 0 && saving <= 0; --pairs) {
    saving += costs.Bits(context.state(), 0, 0);
    context.Advance(0, 0);
  }
  return saving > 0;
}

}  // namespace

void SpectralContext::StartWindow(size_t lines) {
  const size_t pairs = lines / 2;
  if (pairs == pairs_) {
    previous_ = current_;
  } else {
    for (size_t i = 0; i < pairs; ++i) {
      previous_[kMargin + i] = current_[kMargin + i * pairs_ / pairs];
    }
  }
  previous_[kMargin + pairs] = 0;
  pairs_ = pairs;
  pair_ = 0;
}

const PairCosts& PairCosts::Get() {
  static const auto* const costs = new PairCosts;
  return *costs;
}

PairCosts::PairCosts() : models_(ContextModels::Get()) {
  for (size_t model = 0; model < bits_.size(); ++model) {
    uint32_t above = kTotalFrequency;
    for (size_t symbol = 0; symbol <= kEscapeSymbol; ++symbol) {
      const uint32_t below =
          symbol < kEscapeSymbol ? kPairModels[model][symbol] : 0;
      bits_[model][symbol] =
          -std::log2(static_cast<float>(above - below) / kTotalFrequency);
      above = below;
    }
  }
}

void WriteSpectralData(std::span<const int16_t> window, size_t coded_lines,
                       SpectralContext& context, BitWriter& bits) {
  context.StartWindow(window.size());
  if (coded_lines == 0) return context.FinishWindow();
  size_t used_lines = coded_lines;
  while (used_lines > 0 &&
         (window[used_lines - 1] | window[used_lines - 2]) == 0) {
    used_lines -= 2;
  }
  const ContextModels& models = ContextModels::Get();
  RangeEncoder encoder(bits);
  for (size_t i = 0; i < coded_lines; i += 2) {
    const SpectralContext::State state = context.state();
    if (i == used_lines && IsStopCheaper(context, (coded_lines - i) / 2)) {
      encoder.Put(Model(models, state, 0), kEscapeSymbol);
      encoder.Put(Model(models, state, 1), 0);
      break;
    }
    const uint32_t a = std::abs(window[i]);
    const uint32_t b = std::abs(window[i + 1]);
    PutPair(models, state, a, b, encoder);
    context.Advance(a, b);
  }
  context.FinishWindow();
  encoder.Finish();
  // Sixteen lines' signs at a time, without a branch on each.
  for (size_t first = 0; first < used_lines; first += 16) {
    uint32_t signs = 0;
    int count = 0;
    for (const int line : window.subspan(first, 16)) {
      signs = signs << (line != 0 ? 1 : 0) | (line > 0 ? 1 : 0);
      count += line != 0 ? 1 : 0;
    }
    bits.Write(signs, count);
  }
}

}  // namespace loudmill::usac::encoding

// The spectral noiseless coder (ISO/IEC 23003-3, 7.4), and what it spends.

#ifndef CODEC_USAC_ENCODER_ARITHMETIC_ENCODER_H_
#define CODEC_USAC_ENCODER_ARITHMETIC_ENCODER_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "audio/bit_writer.h"
#include "codec/usac/encoder/frame.h"
#include "codec/usac/fd/context_models.h"

namespace loudmill::usac::encoding {

// One channel's context, which walks along the pairs of each window in turn.
class SpectralContext {
 public:
  void Reset() { current_ = {}; }

  void StartWindow(size_t lines);
  // Moves on from a pair with these magnitudes.
  void Advance(uint32_t a, uint32_t b) {
    current_[kMargin + pair_++] =
        static_cast<uint8_t>(std::min(a + b + 1, 15U));
  }
  // The rest of the window is zero.
  void FinishWindow() {
    std::fill(&current_[kMargin + pair_], &current_[kMargin + pairs_], 1);
  }

  // What chooses the next pair's models.
  struct State {
    uint32_t above;
    uint32_t column;
  };
  State state() const {
    const uint8_t* above = &previous_[kMargin + pair_];
    const uint8_t* next = &current_[kMargin + pair_];
    const bool small = pair_ > 3 && next[-1] + next[-2] + next[-3] < 5;
    return {static_cast<uint32_t>(above[1] << 8 | above[0] << 4 | above[-1]),
            next[-1] + (small ? ContextModels::kSmallNeighbours : 0)};
  }

 private:
  static constexpr size_t kMargin = 4;  // Zeros on either side.
  using Row = std::array<uint8_t, kFrameLines / 2 + 2 * kMargin>;

  Row previous_ = {};
  Row current_ = {};
  size_t pairs_ = kFrameLines / 2;
  size_t pair_ = 0;
};

class PairCosts {
 public:
  static const PairCosts& Get();

  // The bits for a pair of magnitudes, without their signs.
  float Bits(SpectralContext::State state, uint32_t a, uint32_t b) const {
    float bits = 0;
    uint32_t escapes = 0;
    for (; (a | b) > 3; a >>= 1, b >>= 1) {
      bits += symbol_bits(state, escapes++)[kEscapeSymbol] + 2;
    }
    return bits + symbol_bits(state, escapes)[a + 4 * b];
  }

  float StopBits(SpectralContext::State state) const {
    return symbol_bits(state, 0)[kEscapeSymbol] + symbol_bits(state, 1)[0];
  }

 private:
  using SymbolBits = std::array<float, kEscapeSymbol + 1>;

  PairCosts();
  const SymbolBits& symbol_bits(SpectralContext::State state,
                                uint32_t escapes) const {
    return bits_[models_.row(escapes, state.above)[state.column]];
  }

  const ContextModels& models_;
  std::array<SymbolBits, 64> bits_;
};

// arith_data() for the first `coded_lines` of `window`. The others are zero.
void WriteSpectralData(std::span<const int16_t> window, size_t coded_lines,
                       SpectralContext& context, BitWriter& bits);

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_ARITHMETIC_ENCODER_H_

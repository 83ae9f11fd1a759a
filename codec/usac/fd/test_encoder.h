// Plain encoders of the entropy codes, written as the standard describes them,
// for tests to check the fast decoders against.

#ifndef CODEC_USAC_FD_TEST_ENCODER_H_
#define CODEC_USAC_FD_TEST_ENCODER_H_

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <vector>

#include "audio/bit_writer.h"
#include "codec/usac/fd/arithmetic_tables.h"

namespace loudmill::usac {

inline uint8_t ModelOfState(uint32_t state) {
  return (std::ranges::upper_bound(kModelRuns, state, {},
                                   &ModelRun::first_state) -
          1)
      ->model;
}

// One bit at a time.
class ArithmeticEncoder {
 public:
  explicit ArithmeticEncoder(BitWriter& bits) : bits_(bits) {}

  // arith_data() of `lines`, the start of a window of `window_lines`. Trailing
  // zeros become a stop symbol if `may_stop`.
  void Encode(const std::vector<int>& lines, size_t window_lines,
              bool may_stop) {
    std::vector<uint32_t> above(window_lines / 2 + 1);
    for (size_t i = 0; !context_.empty() && i < window_lines / 2; ++i) {
      above[i] = context_[i * context_.size() / (window_lines / 2)];
    }
    context_.assign(window_lines / 2, 1);
    low_ = 0;
    high_ = 0xffff;
    for (size_t i = 0; i < lines.size() / 2; ++i) {
      const uint32_t state = State(above, i);
      const auto rest = std::span(lines).subspan(2 * i);
      if (may_stop && std::ranges::count(rest, 0) == std::ssize(rest)) {
        Put(kPairModels[ModelOfState(state)], kEscapeSymbol);
        Put(kPairModels[ModelOfState(state + (1 << 17))], 0);
        break;
      }
      const uint32_t a = std::abs(rest[0]);
      const uint32_t b = std::abs(rest[1]);
      PutPair(state, a, b);
      context_[i] = std::min(a + b + 1, 15U);
    }
    ++pending_;
    Emit(low_ >= 0x4000);
    for (const int line : lines) {
      if (line != 0) bits_.WriteFlag(line > 0);
    }
  }

 private:
  uint32_t State(const std::vector<uint32_t>& above, size_t i) const {
    uint32_t state = above[i + 1] << 12 | above[i] << 8;
    if (i > 0) state |= above[i - 1] << 4 | context_[i - 1];
    if (i > 3 && context_[i - 1] + context_[i - 2] + context_[i - 3] < 5) {
      state |= 1 << 16;
    }
    return state;
  }

  void PutPair(uint32_t state, uint32_t a, uint32_t b) {
    uint32_t level = 0;
    const auto model = [&] {
      return std::span(
          kPairModels[ModelOfState(state + (std::min(level, 7U) << 17))]);
    };
    for (; std::max(a, b) >> level > 3; ++level) Put(model(), kEscapeSymbol);
    Put(model(), (a >> level) + 4 * (b >> level));
    for (; level > 0; --level) {
      size_t index = b >> level == 0 ? 0 : 2;
      if (a >> level == 0) index = 1;
      Put(kLowBitModels[index],
          (a >> (level - 1) & 1) + 2 * (b >> (level - 1) & 1));
    }
  }

  void Put(std::span<const uint16_t> model, size_t symbol) {
    const uint32_t range = high_ - low_ + 1;
    if (symbol > 0) high_ = low_ + (range * model[symbol - 1] >> 14) - 1;
    if (symbol < model.size()) low_ += range * model[symbol] >> 14;
    while (true) {
      uint32_t origin = 0;
      if (high_ < 0x8000 || low_ >= 0x8000) {
        origin = low_ & 0x8000;
        Emit(origin != 0);
      } else if (low_ >= 0x4000 && high_ < 0xc000) {
        origin = 0x4000;
        ++pending_;
      } else {
        return;
      }
      low_ = 2 * (low_ - origin);
      high_ = 2 * (high_ - origin) + 1;
    }
  }

  void Emit(bool bit) {
    bits_.WriteFlag(bit);
    for (; pending_ > 0; --pending_) bits_.WriteFlag(!bit);
  }

  BitWriter& bits_;
  std::vector<uint32_t> context_;
  uint32_t low_ = 0;
  uint32_t high_ = 0;
  int pending_ = 0;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_TEST_ENCODER_H_

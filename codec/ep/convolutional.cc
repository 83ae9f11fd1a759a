#include "codec/ep/convolutional.h"

#include <algorithm>
#include <array>
#include <bit>

namespace loudmill::ep {
namespace {

constexpr uint32_t kStates = 16;

// The steps, first on top, in which a parity bit is sent 0 to 8 times.
constexpr std::array<uint8_t, 9> kPatterns = {0x00, 0x80, 0x88, 0xa8, 0xaa,
                                              0xea, 0xee, 0xfe, 0xff};

// A step's four bits, by the encoder's register after its shift: bit 0 is the
// newest, and bit 4 has just left the memory.
constexpr auto kOutputs = [] {
  constexpr std::array<uint32_t, 4> kTaps = {0b10111, 0b11001, 0b11101,
                                             0b11011};
  std::array<uint8_t, 2 * size_t{kStates}> outputs = {};
  for (uint32_t bits = 0; bits < outputs.size(); ++bits) {
    for (size_t i = 0; i < kTaps.size(); ++i)
      outputs[bits] |= (std::popcount(bits & kTaps[i]) & 1) << i;
  }
  return outputs;
}();

}  // namespace

uint8_t Puncturer::Next(int rate) {
  if (phase_ == 0) rate_ = rate;
  uint8_t sent = 1;
  for (int i = 0; i < 3; ++i) {
    sent |= (kPatterns[std::clamp(rate_ - 8 * i, 0, 8)] >> (7 - phase_) & 1)
            << (i + 1);
  }
  phase_ = (phase_ + 1) % 8;
  return sent;
}

size_t Puncturer::Skip(size_t step_count, int rate) {
  size_t bits = 0;
  for (; step_count > 0 && phase_ != 0; --step_count)
    bits += std::popcount(Next(rate));
  bits += step_count / 8 * (8 + rate);
  for (step_count %= 8; step_count > 0; --step_count)
    bits += std::popcount(Next(rate));
  return bits;
}

void Puncturer::Receive(BitSpan coded, int rate, std::vector<Step>& steps) {
  while (!coded.empty()) {
    Step step = {Next(rate), 0};
    if (coded.size() < static_cast<size_t>(std::popcount(step.sent))) return;
    for (int i = 0; i < 4; ++i) {
      if ((step.sent >> i & 1) != 0) step.values |= Take(coded, 1)[0] << i;
    }
    steps.push_back(step);
  }
}

Bits DecodeConvolutional(std::span<const Step> steps, bool is_terminated,
                         uint64_t& corrected_bits) {
  std::array<uint32_t, kStates> errors;
  errors.fill(1U << 30);
  errors[0] = 0;
  // For each step and state, the bit that left the memory on the best way
  // there.
  std::vector<uint16_t> choices(steps.size());
  for (size_t i = 0; i < steps.size(); ++i) {
    const std::array<uint32_t, kStates> before = errors;
    const auto cost = [&](uint32_t bits) {
      return before[bits >> 1] +
             std::popcount<uint32_t>((kOutputs[bits] ^ steps[i].values) &
                                     steps[i].sent);
    };
    for (uint32_t state = 0; state < kStates; ++state) {
      const uint32_t with_zero = cost(state);
      const uint32_t with_one = cost(state | kStates);
      errors[state] = std::min(with_zero, with_one);
      choices[i] |= (with_one < with_zero ? 1 : 0) << state;
    }
  }
  auto state = static_cast<uint32_t>(
      is_terminated ? 0 : std::ranges::min_element(errors) - errors.begin());
  corrected_bits += errors[state];
  Bits input(steps.size());
  for (size_t i = steps.size(); i-- > 0;) {
    const uint32_t bits = state | (choices[i] >> state & 1) * kStates;
    input[i] = kOutputs[bits] & 1;
    state = bits >> 1;
  }
  return input;
}

}  // namespace loudmill::ep

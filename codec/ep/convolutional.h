// The systematic rate-compatible punctured convolutional code, SRCPC (ISO/IEC
// 14496-3, 1.8.4.6). Each step has its input and three parity bits, of which a
// `rate` from 0 to 24 in each eight steps are sent.

#ifndef CODEC_EP_CONVOLUTIONAL_H_
#define CODEC_EP_CONVOLUTIONAL_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "codec/ep/bits.h"

namespace loudmill::ep {

// A terminated code has this many more steps, which empty its memory.
inline constexpr size_t kTailSteps = 4;

// What was received of one step. Bit 0 is the input, and bits 1 to 3 its
// parity.
struct Step {
  uint8_t sent;
  uint8_t values;
};

// Walks through the pattern of eight steps. It runs on from class to class, and
// a new rate waits for its start.
class Puncturer {
 public:
  // The next step's `sent`.
  uint8_t Next(int rate);

  // How many bits that many steps take.
  size_t Skip(size_t step_count, int rate);

  // Appends the steps that `coded` holds.
  void Receive(BitSpan coded, int rate, std::vector<Step>& steps);

 private:
  size_t phase_ = 0;
  int rate_ = 0;
};

// The likeliest input, by Viterbi's algorithm, tail included. Adds the number
// of bits that it takes to be wrong to `corrected_bits`.
Bits DecodeConvolutional(std::span<const Step> steps, bool is_terminated,
                         uint64_t& corrected_bits);

}  // namespace loudmill::ep

#endif  // CODEC_EP_CONVOLUTIONAL_H_

// Two ways of dealing a stream of sign bits out to spectral lines.

#ifndef CODEC_USAC_FD_SIGNS_H_
#define CODEC_USAC_FD_SIGNS_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "audio/bit_reader.h"

namespace loudmill::usac {

// Reads one bit for each line that is not zero, and negates the line on a 0.
void ReadSigns(BitReader& bits, std::span<float> lines);

// The standard's randomSign(): bit 16 of seed = seed * 69069 + 5.
class NoiseGenerator {
 public:
  explicit NoiseGenerator(uint32_t seed);

  // Sets each line that is zero to `level` with the next random sign. Takes at
  // most 1024 lines.
  void FillZeros(float level, std::span<float> lines);

 private:
  size_t position_ = 0;  // In the one cycle that all seeds lie on.
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_SIGNS_H_

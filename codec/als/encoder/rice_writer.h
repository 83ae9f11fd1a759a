// The encoder's side of codec/als/rice.h.

#ifndef CODEC_ALS_ENCODER_RICE_WRITER_H_
#define CODEC_ALS_ENCODER_RICE_WRITER_H_

#include <cstdint>
#include <span>

#include "audio/bit_writer.h"

namespace loudmill::als {

// The run of a code is this, shifted down by the parameter.
constexpr uint32_t FoldSign(int32_t value) {
  return static_cast<uint32_t>(value) << 1 ^ static_cast<uint32_t>(value >> 31);
}

constexpr uint64_t RiceBits(int32_t value, int parameter) {
  return uint64_t{FoldSign(value) >> parameter} + 1 + parameter;
}

inline void WriteRice(BitWriter& bits, int32_t value, int parameter) {
  const uint32_t folded = FoldSign(value);
  uint32_t run = folded >> parameter;
  for (; run >= 31; run -= 31) bits.Write(~0U, 31);
  bits.Write(~1U, static_cast<int>(run) + 1);
  if (parameter == 0) return;
  const uint32_t sign_bit = 1U << (parameter - 1);
  bits.Write((folded >> 1) % sign_bit | (value >= 0 ? sign_bit : 0), parameter);
}

struct RiceChoice {
  int parameter;
  uint64_t bits;
};

// The best parameter up to `most`, for one value or more.
RiceChoice ChooseRiceParameter(std::span<const int32_t> values, int most);

}  // namespace loudmill::als

#endif  // CODEC_ALS_ENCODER_RICE_WRITER_H_

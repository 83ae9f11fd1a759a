// The adaptive filters stay in step with the encoder's only if they overflow as
// they do. The standard leaves that to C; these do what the reference software
// does on x86-64.

#ifndef CODEC_ALS_RLS_LMS_FIXED_POINT_H_
#define CODEC_ALS_RLS_LMS_FIXED_POINT_H_

#include <bit>
#include <cstdint>

#include "codec/als/wrapping.h"

namespace loudmill::als {

// Signals inside the cascade have this many bits of fraction.
inline constexpr int kSignalFractionBits = 4;

constexpr int64_t ShiftLeft(int64_t value, int count) {
  return WrappingShiftLeft(value, count & 63);
}

constexpr int64_t ShiftRight(int64_t value, int count) {
  return value >> (count & 63);
}

constexpr int64_t RoundedHalf(int64_t value) {
  return WrappingAdd(value, 1) >> 1;
}

constexpr uint64_t Magnitude(int64_t value) {
  return value < 0 ? -static_cast<uint64_t>(value) : value;
}

constexpr int BitWidth(uint64_t value) {
  return static_cast<int>(std::bit_width(value));
}

// How far to shift `value` down to fit `bits`; 0 if it is negative.
constexpr int ExcessBits(int64_t value, int bits) {
  return value < 0 ? 0 : BitWidth(value >> bits);
}

// Where the reference software would trap, no valid stream goes.
constexpr int64_t Quotient(int64_t dividend, int64_t divisor) {
  if (divisor == 0) return 0;
  return divisor == -1 ? WrappingSub<int64_t>(0, dividend) : dividend / divisor;
}

}  // namespace loudmill::als

#endif  // CODEC_ALS_RLS_LMS_FIXED_POINT_H_

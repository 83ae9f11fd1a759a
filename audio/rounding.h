// Rounding without a library call, in a way that vectorises.

#ifndef AUDIO_ROUNDING_H_
#define AUDIO_ROUNDING_H_

namespace loudmill {

// 1.5 * 2^52. The sum of this and a double of under 51 bits has no room for a
// fraction, so its low bits hold the nearest integer.
inline constexpr double kRounder = 0x1.8p52;

// Halves go to the even neighbour. `value` is within 2^51 of zero.
constexpr double NearestInteger(double value) {
  return value + kRounder - kRounder;
}

}  // namespace loudmill

#endif  // AUDIO_ROUNDING_H_

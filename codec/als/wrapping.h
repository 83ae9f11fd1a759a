// ALS computes modulo 2^32: the difference of two 32-bit channels overflows in
// valid streams, and anything may in hostile ones.

#ifndef CODEC_ALS_WRAPPING_H_
#define CODEC_ALS_WRAPPING_H_

#include <concepts>
#include <type_traits>

namespace loudmill::als {

template <std::signed_integral T>
constexpr T WrappingAdd(T left, std::type_identity_t<T> right) {
  using Bits = std::make_unsigned_t<T>;
  return static_cast<T>(static_cast<Bits>(left) + static_cast<Bits>(right));
}

template <std::signed_integral T>
constexpr T WrappingSub(T left, std::type_identity_t<T> right) {
  using Bits = std::make_unsigned_t<T>;
  return static_cast<T>(static_cast<Bits>(left) - static_cast<Bits>(right));
}

template <std::signed_integral T>
constexpr T WrappingMul(T left, std::type_identity_t<T> right) {
  using Bits = std::make_unsigned_t<T>;
  return static_cast<T>(static_cast<Bits>(left) * static_cast<Bits>(right));
}

template <std::signed_integral T>
constexpr T WrappingShiftLeft(T value, int count) {
  return static_cast<T>(static_cast<std::make_unsigned_t<T>>(value) << count);
}

}  // namespace loudmill::als

#endif  // CODEC_ALS_WRAPPING_H_

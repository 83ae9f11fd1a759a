// How the PARCOR (reflection) coefficients of a predictor are quantised and
// coded. `index` counts coefficients from 0.

#ifndef CODEC_ALS_PARCOR_H_
#define CODEC_ALS_PARCOR_H_

#include <array>
#include <cstddef>
#include <cstdint>

namespace loudmill::als {

inline constexpr int kCoefficientFractionBits = 20;
inline constexpr int kMinParcorLevel = -64;
inline constexpr int kMaxParcorLevel = 63;

// The coef_table in which levels are seven plain bits, from kMinParcorLevel.
inline constexpr int kPlainParcorTable = 3;

// The first two coefficients lie near -1 and 1, so their levels are companded.
constexpr int32_t ParcorOfLevel(size_t index, int level) {
  // The others lie in the middle of 128 equal steps from -1 to 1.
  if (index >= 2) return level * (1 << 14) + (1 << 13);
  const int32_t root = 2 * (level - kMinParcorLevel) + 1;
  const int32_t parcor = 32 * root * root - (1 << kCoefficientFractionBits);
  return index == 0 ? parcor : -parcor;
}

// A level is `offset` plus a Rice-coded value.
struct ParcorCode {
  int8_t offset;
  int8_t rice_parameter;
};

// Made for 48, 96 and 192 kHz.
// clang-format off
inline constexpr std::array<std::array<ParcorCode, 20>, 3> kParcorCodes = {{
    {{{-52, 4}, {-29, 5}, {-31, 4}, {19, 4}, {-16, 4}, {12, 3}, {-7, 3},
      {9, 3}, {-5, 3}, {6, 3}, {-4, 3}, {3, 3}, {-3, 2}, {3, 2},
      {-2, 2}, {3, 2}, {-1, 2}, {2, 2}, {-1, 2}, {2, 2}}},
    {{{-58, 3}, {-42, 4}, {-46, 4}, {37, 5}, {-36, 4}, {29, 4}, {-29, 4},
      {25, 4}, {-23, 4}, {20, 4}, {-17, 4}, {16, 4}, {-12, 4}, {12, 3},
      {-10, 4}, {7, 3}, {-4, 4}, {3, 3}, {-1, 3}, {1, 3}}},
    {{{-59, 3}, {-45, 5}, {-50, 4}, {38, 4}, {-39, 4}, {32, 4}, {-30, 4},
      {25, 3}, {-23, 3}, {20, 3}, {-20, 3}, {16, 3}, {-13, 3}, {10, 3},
      {-7, 3}, {3, 3}, {0, 3}, {-1, 3}, {2, 3}, {-1, 2}}},
}};
// clang-format on

// `table` is 0 to 2.
constexpr ParcorCode ParcorCodeOf(int table, size_t index) {
  if (index < kParcorCodes[table].size()) return kParcorCodes[table][index];
  // Past the table, coefficients are small and alternate about zero.
  if (index < 127) return {static_cast<int8_t>(index % 2), 2};
  return {0, 1};
}

}  // namespace loudmill::als

#endif  // CODEC_ALS_PARCOR_H_

// The probability models of the spectral noiseless coder (ISO/IEC
// 23003-3, 7.4).

#ifndef CODEC_USAC_FD_ARITHMETIC_TABLES_H_
#define CODEC_USAC_FD_ARITHMETIC_TABLES_H_

#include <array>
#include <cstdint>

namespace loudmill::usac {

// Frequencies are cumulated from the last symbol down, out of this total.
inline constexpr uint32_t kTotalFrequency = 1 << 14;

// The symbol after the 16 pairs of two-bit magnitudes.
inline constexpr int kEscapeSymbol = 16;

// arith_get_pk() as a step function: from each `first_state` up to the next,
// one model applies.
struct ModelRun {
  uint32_t first_state;
  uint8_t model;
};
extern const std::array<ModelRun, 1314> kModelRuns;

// arith_cf_m: for each model and symbol, the frequency of all later symbols.
extern const std::array<std::array<uint16_t, kEscapeSymbol>, 64> kPairModels;

// arith_cf_r: the same for a pair of low bits, when the second magnitude so far
// is zero, when the first is, and when neither is.
extern const std::array<std::array<uint16_t, 3>, 3> kLowBitModels;

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_ARITHMETIC_TABLES_H_

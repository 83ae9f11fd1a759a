#include "codec/als/long_term.h"

#include <algorithm>

#include "codec/als/rice.h"
#include "codec/als/wrapping.h"

namespace loudmill::als {
namespace {

// In 128ths, as all five gains are.
constexpr std::array<uint8_t, 16> kMiddleGains = {
    0, 8, 16, 24, 32, 40, 48, 56, 64, 70, 76, 82, 88, 92, 96, 100};

// The reference software keeps gains in 16 bits.
int ReadOuterGain(BitReader& bits, int rice_parameter) {
  return static_cast<int16_t>(WrappingMul(ReadRice(bits, rice_parameter), 8));
}

}  // namespace

absl::StatusOr<LongTerm> ReadLongTerm(BitReader& bits, uint32_t sample_rate_hz,
                                      size_t order) {
  LongTerm long_term;
  long_term.gains[0] = ReadOuterGain(bits, 1);
  long_term.gains[1] = ReadOuterGain(bits, 2);
  const size_t run = ReadUnary(bits);
  const size_t middle = run * 4 + bits.Read(2);
  if (middle >= kMiddleGains.size()) {
    return absl::InvalidArgumentError("a long-term gain is past its table");
  }
  long_term.gains[2] = kMiddleGains[middle];
  long_term.gains[3] = ReadOuterGain(bits, 2);
  long_term.gains[4] = ReadOuterGain(bits, 1);
  // Lags count from beyond the reach of the short-term predictor.
  long_term.lag =
      bits.Read(LagBits(sample_rate_hz)) + std::max<size_t>(order + 1, 4);
  return long_term;
}

void UndoLongTerm(const LongTerm& long_term, std::span<int32_t> residuals) {
  const size_t nearest_lag = long_term.lag - 2;
  const std::array<int, 5> gains = long_term.gains;
  std::array<int64_t, 5> taps = {};
  for (size_t n = nearest_lag; n < residuals.size(); ++n) {
    taps = {taps[1], taps[2], taps[3], taps[4], residuals[n - nearest_lag]};
    const int64_t sum = 64 + gains[0] * taps[0] + gains[1] * taps[1] +
                        gains[2] * taps[2] + gains[3] * taps[3] +
                        gains[4] * taps[4];
    residuals[n] = WrappingAdd(residuals[n], static_cast<int32_t>(sum >> 7));
  }
}

}  // namespace loudmill::als

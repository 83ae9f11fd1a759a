// Long-term prediction: residuals are predicted from five a pitch period back.

#ifndef CODEC_ALS_LONG_TERM_H_
#define CODEC_ALS_LONG_TERM_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"

namespace loudmill::als {

struct LongTerm {
  size_t lag = 0;                 // Of the middle tap; at least 4.
  std::array<int, 5> gains = {};  // In Q7, the oldest tap first.
};

// The width of ltp_lag.
constexpr int LagBits(uint32_t sample_rate_hz) {
  if (sample_rate_hz >= 192'000) return 10;
  return sample_rate_hz >= 96'000 ? 9 : 8;
}

// What follows a set LTPenable, in a block whose short-term order is `order`.
absl::StatusOr<LongTerm> ReadLongTerm(BitReader& bits, uint32_t sample_rate_hz,
                                      size_t order);

// In place. Nothing is predicted from before the block.
void UndoLongTerm(const LongTerm& long_term, std::span<int32_t> residuals);

}  // namespace loudmill::als

#endif  // CODEC_ALS_LONG_TERM_H_

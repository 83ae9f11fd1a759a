// A recursive least-squares predictor: the cascade's second stage. Its parts
// are apart because the channels of a pair share them in different ways.

#ifndef CODEC_ALS_RLS_LMS_RLS_FILTER_H_
#define CODEC_ALS_RLS_LMS_RLS_FILTER_H_

#include <array>
#include <cstddef>
#include <cstdint>

namespace loudmill::als {

inline constexpr size_t kMaxRlsOrder = 30;
inline constexpr size_t kRlsStride = 32;  // Room for whole vectors.

// Weights in Q16, or past inputs, the oldest first. Zero beyond the order.
using RlsVector = std::array<int32_t, kRlsStride>;

// The inverse of the inputs' autocorrelation matrix, in Q60.
struct RlsMatrix {
  void Reset(size_t new_order);

  size_t order = 0;
  int magnitude_bits = 0;  // Of the largest cell.
  // Symmetric, and zero beyond the order.
  alignas(64) std::array<std::array<int64_t, kRlsStride>, kMaxRlsOrder> cells;
};

// Of the next input, in Q4.
int32_t RlsPrediction(size_t order, const RlsVector& weights,
                      const RlsVector& history);

// Learns from the `error` of the prediction, in Q4. The past fades by a part in
// `memory`, which is 1 to 1023, with each call.
void AdaptRls(int32_t error, int memory, const RlsVector& history,
              RlsVector& weights, RlsMatrix& matrix);

}  // namespace loudmill::als

#endif  // CODEC_ALS_RLS_LMS_RLS_FILTER_H_

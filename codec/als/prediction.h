// Short-term linear prediction. With c the direct form of `parcor`, in Q20,
//
//   sample[n] = residual[n] - ((2^19 + sum of c[k] sample[n - k]) >> 20).
//
// All functions work in place, and take orders up to kMaxOrder.

#ifndef CODEC_ALS_PREDICTION_H_
#define CODEC_ALS_PREDICTION_H_

#include <cstdint>
#include <optional>
#include <span>

namespace loudmill::als {

// Turns residuals into samples. `history` holds as many earlier samples as
// there are coefficients, oldest first.
void UndoPrediction(std::span<const int32_t> parcor,
                    std::span<const int32_t> history, std::span<int32_t> block);

// The same at a point of random access: the order grows with each sample.
void UndoProgressivePrediction(std::span<const int32_t> parcor,
                               std::span<int32_t> block);

// The arguments of either function.
struct PredictedBlock {
  std::span<const int32_t> parcor;
  std::optional<std::span<const int32_t>> history;  // Absent: progressive.
  std::span<int32_t> values;
};

void UndoPrediction(const PredictedBlock& block);

// Two that do not depend on each other. If they are alike, and of a low order,
// that takes no longer than one.
void UndoPredictions(const PredictedBlock& first, const PredictedBlock& second);

}  // namespace loudmill::als

#endif  // CODEC_ALS_PREDICTION_H_

// A normalised least-mean-squares predictor: one of the cascade's later stages.

#ifndef CODEC_ALS_RLS_LMS_LMS_FILTER_H_
#define CODEC_ALS_RLS_LMS_LMS_FILTER_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "codec/als/rls_lms/parameters.h"

namespace loudmill::als {

class LmsFilter {
 public:
  static constexpr size_t kMaxOrder = 1024;
  static constexpr size_t kMaxBytes = 4 * kMaxOrder * sizeof(int32_t);

  // `order` is 2 to kMaxOrder.
  void Reset(size_t order, Dialect dialect);

  // Call it before each frame.
  void MeasureEnergy() { energy_ = true_energy_; }

  int32_t oldest_input() const {
    return history_[history_start_ + weights_.size() - order_];
  }

  // Of the next input, in Q4.
  int32_t prediction() const { return prediction_; }

  // Learns from `input`, in Q4, and returns the error of its prediction. A
  // larger `inverse_step` learns more slowly. `filler` is for
  // Dialect::kDoubleStep.
  int32_t Adapt(int32_t input, int inverse_step, int32_t filler);

 private:
  size_t order_ = 0;
  size_t step_ = 1;  // Of the history, for each input.
  // In Q24, the oldest tap first, after zeros that fill up whole vectors.
  std::vector<int32_t> weights_;
  // The taps slide along it, and move back when they reach its end.
  std::vector<int32_t> history_;
  size_t history_start_ = 0;
  int64_t true_energy_ = 0;  // Of the values under the taps.
  // The same, but within a frame it overlooks what a double step adds and
  // drops.
  int64_t energy_ = 0;
  int32_t prediction_ = 0;
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_RLS_LMS_LMS_FILTER_H_

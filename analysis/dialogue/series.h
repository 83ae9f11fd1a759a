#ifndef ANALYSIS_DIALOGUE_SERIES_H_
#define ANALYSIS_DIALOGUE_SERIES_H_

#include <algorithm>
#include <cstddef>
#include <vector>

namespace loudmill {

// The speech detector works on this many moments at once, one in each lane.
inline constexpr size_t kSeriesLanes = 8;

// Quantities over time, a row for each. A row has the values of the batch at
// hand, and ahead of them the last `history` of earlier batches.
template <typename Value>
class SeriesOf {
 public:
  SeriesOf(size_t rows, size_t length, size_t history = 0)
      : length_(length),
        history_((history + kSeriesLanes - 1) / kSeriesLanes * kSeriesLanes),
        values_(rows * stride()) {}

  size_t rows() const { return values_.size() / stride(); }
  size_t length() const { return length_; }
  size_t stride() const { return history_ + length_; }
  Value* row(size_t index) { return &values_[index * stride() + history_]; }
  const Value* row(size_t index) const {
    return &values_[index * stride() + history_];
  }

  // Makes the batch history. That spills into each row's next batch, which is
  // still to be written.
  void Advance() { std::shift_left(values_.begin(), values_.end(), Shift()); }

 private:
  ptrdiff_t Shift() const {
    return history_ == 0 ? 0 : static_cast<ptrdiff_t>(length_);
  }

  size_t length_;
  size_t history_;
  std::vector<Value> values_;
};

using Series = SeriesOf<float>;

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_SERIES_H_

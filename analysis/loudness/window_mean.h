#ifndef ANALYSIS_LOUDNESS_WINDOW_MEAN_H_
#define ANALYSIS_LOUDNESS_WINDOW_MEAN_H_

#include <array>
#include <cstddef>
#include <optional>

namespace loudmill {

// The mean of the last kLength values, in constant time. It never subtracts,
// so a loud passage leaves no rounding residue in the silence after it.
template <size_t kLength>
class WindowMean {
 public:
  // The mean with `value` as the newest; absent until the window has filled.
  std::optional<double> Push(double value) {
    slots_[next_++] = value;
    newer_sum_ += value;
    const double sum = newer_sum_ + slots_[next_];
    if (next_ == kLength) {
      for (size_t i = kLength - 1; i > 0; --i) slots_[i - 1] += slots_[i];
      next_ = 0;
      newer_sum_ = 0;
      full_ = true;
    }
    if (!full_) return std::nullopt;
    return sum * (1.0 / kLength);
  }

 private:
  // Before `next_`, this round's values. From there on, sums of the last
  // round's values from that slot to the end. The extra slot stays zero.
  std::array<double, kLength + 1> slots_ = {};
  size_t next_ = 0;
  double newer_sum_ = 0;
  bool full_ = false;
};

}  // namespace loudmill

#endif  // ANALYSIS_LOUDNESS_WINDOW_MEAN_H_

// Sliding windows, gated loudness and loudness range, in memory that does not
// grow with time.

#ifndef ANALYSIS_LOUDNESS_GATING_H_
#define ANALYSIS_LOUDNESS_GATING_H_

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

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

inline constexpr double kAbsoluteGatePower =
    1.1724653045822981e-7;  // -70 LUFS.

struct LoudnessRange {
  double low_lufs;
  double high_lufs;
};

// The powers of windows above the absolute gate of -70 LUFS. A bin is at most
// 0.0043 LU wide and keeps the exact sum of its powers, so means are exact;
// only the place of a relative gate or of a percentile is rounded to a bin.
class PowerHistogram {
 public:
  void Add(double power);
  void Merge(const PowerHistogram& other);

  uint64_t count() const { return total_.count; }

  // With the absolute gate alone.
  std::optional<double> MeanLufs() const;
  // ITU-R BS.1770, Annex 1, given windows of 400 ms.
  std::optional<double> IntegratedLufs() const;
  // EBU Tech 3342, given windows of 3 s.
  std::optional<LoudnessRange> Range() const;

 private:
  struct Bin {
    double power_sum = 0;
    uint64_t count = 0;

    void Absorb(const Bin& other) {
      power_sum += other.power_sum;
      count += other.count;
    }
    double mean() const { return power_sum / static_cast<double>(count); }
  };

  std::vector<Bin>& Octave(uint64_t index);
  // Among the windows above a relative gate, the power that `fraction` of the
  // others lie below. There must be some.
  double Percentile(double fraction, double relative_gate_lu) const;
  // Calls `visit` on each bin that passes the gate, quietest first.
  template <typename Visit>
  void ForEachAbove(double relative_gate_lu, const Visit& visit) const;

  std::vector<std::vector<Bin>> octaves_;  // Each is empty until it is used.
  Bin total_;
};

}  // namespace loudmill

#endif  // ANALYSIS_LOUDNESS_GATING_H_

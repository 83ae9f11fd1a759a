#ifndef ANALYSIS_GAIN_PEAK_ENVELOPE_H_
#define ANALYSIS_GAIN_PEAK_ENVELOPE_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace loudmill {

// The highest point of the wave from each sample to the next. Meters differ in
// their filters, so this takes the higher of two: our meter's, and a long one
// that comes close to the ideal.
class PeakEnvelope {
 public:
  // How far it reads before and after its samples.
  static constexpr size_t kReach = 16;
  using Taps = std::array<float, 2 * kReach>;

  explicit PeakEnvelope(uint32_t sample_rate_hz);

  // peaks[i] = max(peaks[i], the wave from samples[i] to samples[i + 1]).
  // Stretches that cannot pass `floor` may be left as they are.
  void Raise(const float* samples, float floor, std::span<float> peaks) const;

 private:
  std::vector<Taps> phases_;
  float most_gain_ = 1;  // Of any phase, on any input.
};

}  // namespace loudmill

#endif  // ANALYSIS_GAIN_PEAK_ENVELOPE_H_

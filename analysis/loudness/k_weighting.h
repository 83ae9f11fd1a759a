// The K-weighting filter of ITU-R BS.1770, Annex 1, at any sample rate, and
// K-weighted energy at vector speed.
//
// A recursive filter cannot be vectorised along time as it stands. So the audio
// is cut into runs. The state at the end of a run is linear in its samples and
// costs only a few dot products; once every run knows its starting state, the
// runs are independent and each takes one lane.

#ifndef ANALYSIS_LOUDNESS_K_WEIGHTING_H_
#define ANALYSIS_LOUDNESS_K_WEIGHTING_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "audio/block.h"

namespace loudmill {

// Each stage keeps two running sums in place of delayed samples. A direct form
// needs double precision for poles this close to 1; this form is exact in
// float.
struct KFilter {
  // The shelf's first and second sum, then the high-pass filter's.
  using State = std::array<double, 4>;
  // Weights on a stage's first and second sum.
  using Taps = std::array<double, 2>;

  static KFilter ForRate(uint32_t sample_rate_hz);

  // The state that continues the same wave at `ratio` times the sample rate.
  static State Resample(const State& state, double ratio);

  // Filters one sample. The result lacks `gain`.
  double Step(State& state, double sample) const;

  Taps shelf_poles;
  Taps shelf_zeros;
  Taps high_pass_poles;
  double gain;
};

class KWeighting {
 public:
  // A run may be this much longer than the usual length.
  static constexpr size_t kSlackFrames = 64;
  // Past the start of every run, the usual length and this many more samples
  // must be readable and finite. They do not affect the result.
  static constexpr size_t kPaddingFrames = 2 * kSlackFrames;

  struct Run {
    const float* samples;
    uint32_t frames;
    std::array<float, 4> state;  // Before the first sample.
    double energy;               // The sum of squares, once measured.
  };

  // Runs of `usual_frames` and of one more are the fastest.
  KWeighting(uint32_t sample_rate_hz, size_t usual_frames);

  // A run of `samples` that starts in `state`, which moves on to their end.
  Run Begin(std::span<const float> samples, KFilter::State& state) const;

  // Fills in each energy. It does not depend on the other runs.
  void Measure(std::span<Run> runs) const;

 private:
  // What becomes of each unit state after some frames of silence.
  using Decay = std::array<KFilter::State, 4>;

  Decay DecayOver(size_t frames) const;

  KFilter filter_;
  size_t usual_frames_;
  std::array<Decay, 2> usual_decays_;
  // For each part of the state, what a sample leaves in it by the end of the
  // longest run; then zeros.
  BlockBuffer traces_;
  size_t shelf_memory_frames_ = 0;  // Older samples leave nothing in the shelf.
};

}  // namespace loudmill

#endif  // ANALYSIS_LOUDNESS_K_WEIGHTING_H_

#ifndef ANALYSIS_GAIN_GAIN_SMOOTHER_H_
#define ANALYSIS_GAIN_GAIN_SMOOTHER_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

namespace loudmill {

// Turns the cut that each sample needs (1 minus its gain) into a smooth one
// that is never less. It fades in over 5 ms ahead of a peak, holds across the
// samples that make up the peak, and lets go with a time constant of 60 ms.
class GainSmoother {
 public:
  GainSmoother(uint32_t sample_rate_hz, size_t hold_frames);

  size_t delay_frames() const { return delay_frames_; }

  // Takes one sample's need, and gives the cut of the sample delay_frames()
  // before it. Away from peaks that is exactly 0.
  double Step(double needed_cut) {
    return needed_cut == 0 && busy_frames_ == 0 ? 0 : StepBusy(needed_cut);
  }

 private:
  // A moving average; two in a row make an S-shaped fade.
  struct Average {
    std::vector<double> values;
    size_t next = 0;
    double sum = 0;

    double Step(double value);
  };
  struct Need {
    uint64_t time;
    double cut;
  };

  double StepBusy(double needed_cut);

  Average first_;
  Average second_;
  size_t delay_frames_;
  size_t window_frames_;
  double release_;
  std::deque<Need> needs_;  // The window's falling maxima.
  uint64_t time_ = 0;
  double held_cut_ = 0;
  size_t busy_frames_ = 0;  // Until the averages hold only zeros.
};

}  // namespace loudmill

#endif  // ANALYSIS_GAIN_GAIN_SMOOTHER_H_

#ifndef ANALYSIS_MEASUREMENT_H_
#define ANALYSIS_MEASUREMENT_H_

#include <optional>

#include "analysis/dialogue/dialogue_gate.h"
#include "analysis/figures.h"
#include "analysis/loudness/gating.h"

namespace loudmill {

// All that figures are derived from. Its size does not grow with time.
struct Measurement {
  struct Maximum {
    double value = 0;
    double at_seconds = 0;

    void Raise(const Maximum& other) {
      if (other.value > value) *this = other;
    }
  };

  // Makes this an album: the windows of both are gated together. Each time
  // stays that within its own track.
  void Merge(const Measurement& other);

  LoudnessFigures Figures() const;

  PowerHistogram momentary_powers;   // One every 100 ms.
  PowerHistogram short_term_powers;  // Likewise.
  Maximum momentary_power;
  Maximum short_term_power;
  Maximum true_peak;
  double sample_peak = 0;
  std::optional<DialogueTotals> dialogue;
};

}  // namespace loudmill

#endif  // ANALYSIS_MEASUREMENT_H_

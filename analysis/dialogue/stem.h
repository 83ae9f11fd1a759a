// Where the speech is, by a stem that holds the dialogue alone.

#ifndef ANALYSIS_DIALOGUE_STEM_H_
#define ANALYSIS_DIALOGUE_STEM_H_

#include <span>
#include <vector>

#include "analysis/figures.h"

namespace loudmill {

// All that stands clear of the stem's room tone is speech, whatever it sounds
// like. It keeps 4 bytes for each 100 ms.
class StemReader {
 public:
  void Add(const Hop& hop);

  // In order, with short pauses bridged. The first hop is at `origin_seconds`.
  std::vector<TimeRange> Passages(double origin_seconds,
                                  double integrated_lufs) const;

 private:
  std::vector<float> step_powers_;
};

// As a detector would give them if it knew of `passages`, which are in order.
float KnownSpeechOdds(std::span<const TimeRange> passages, double seconds);

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_STEM_H_

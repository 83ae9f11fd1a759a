#ifndef ANALYSIS_DIALOGUE_SPECTROGRAM_H_
#define ANALYSIS_DIALOGUE_SPECTROGRAM_H_

#include <array>
#include <cstddef>
#include <span>

#include "analysis/dialogue/series.h"

namespace loudmill {

// The voice band's power by frequency, every 20 ms under a Hann window of 40.
// The narrow bands are single bins of 25 Hz, which resolves the harmonics of a
// voice. Wider ones follow from 1.7 to 6 kHz.
class Spectrogram {
 public:
  static constexpr size_t kFrameSamples = 256;
  // A window reaches this far to either side of its frame.
  static constexpr size_t kMarginSamples = kFrameSamples / 2;
  static constexpr size_t kNarrowBands = 64;
  static constexpr size_t kBands = 96;

  // For batches of this many frames, a multiple of kSeriesLanes.
  explicit Spectrogram(size_t frames)
      : halves_(kFrameSamples, frames + kSeriesLanes),
        powers_(kBands, frames) {}

  // `samples` is the next batch, with a margin on either side.
  const Series& Analyse(std::span<const float> samples);

  // What the kernel reads, for each sample of a window.
  struct Tables {
    Tables();
    std::array<float, 2 * kFrameSamples> cosines, sines, taper;
  };

 private:
  Series halves_;  // A column for each half of a window.
  Series powers_;
};

}  // namespace loudmill

#endif  // ANALYSIS_DIALOGUE_SPECTROGRAM_H_

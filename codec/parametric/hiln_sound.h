// From HILN's indices to sinusoids and filtered noise.

#ifndef CODEC_PARAMETRIC_HILN_SOUND_H_
#define CODEC_PARAMETRIC_HILN_SOUND_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "codec/parametric/hiln_frame.h"

namespace loudmill::parametric {

// Two straight lines that meet at 1. Time is counted in frames.
struct Envelope {
  double peak_time = 0;
  double attack = 0;
  double decay = 0;
};

struct Partial {
  double frequency_hz = 0;
  double amplitude = 0;
  std::optional<double> phase;  // Of a cosine, at the middle of the frame.
  bool has_envelope = false;
  std::optional<size_t> predecessor;  // In the previous sound.
};

// White noise through 1 / (1 - sum of predictor[i] / z^(i + 1)).
struct Noise {
  double input_rms = 0;
  std::vector<double> predictor;  // Empty if there is no noise.
  Envelope envelope;
};

// What one frame sounds like, in 16-bit units.
struct Sound {
  std::vector<Partial> partials;
  size_t first_harmonic = 0;  // The individual lines come before.
  Envelope envelope;
  Noise noise;
};

Sound MakeSound(const HilnCoding& coding, const HilnFrame& frame,
                const Sound& previous);

}  // namespace loudmill::parametric

#endif  // CODEC_PARAMETRIC_HILN_SOUND_H_

// HILN's synthesis (ISO/IEC 14496-3, subpart 7), at the coded speed and pitch.

#ifndef CODEC_PARAMETRIC_HILN_SYNTHESIZER_H_
#define CODEC_PARAMETRIC_HILN_SYNTHESIZER_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "codec/parametric/hiln_sound.h"
#include "codec/parametric/random.h"

namespace loudmill::parametric {

class HilnSynthesizer {
 public:
  HilnSynthesizer(uint32_t sample_rate_hz, size_t frame_length);

  // Adds to `out` a frame's length of samples: those from the middle of
  // previous() to the middle of `sound`.
  void Add(Sound sound, Random& random, std::span<float> out);

  const Sound& previous() const { return previous_; }

 private:
  using Curve = std::vector<double>;
  struct Side;

  void AddPartial(const Side& from, const Side& to, double phase,
                  std::span<float> out) const;
  void AddNoise(const Noise& noise, Random& random, std::span<float> out);

  double radians_per_hz_;
  size_t length_;
  // Each rises from 0 to 1. The first is for lines that start or end, and the
  // second for those that go on. Then: over the whole frame, or abruptly.
  std::array<std::array<Curve, 2>, 2> fades_;
  Curve noise_fade_;
  Sound previous_;  // With all its phases.
  Curve noise_tail_;
};

}  // namespace loudmill::parametric

#endif  // CODEC_PARAMETRIC_HILN_SYNTHESIZER_H_

// HVXC's synthesis (ISO/IEC 14496-3, subpart 2), in the normal delay mode and
// with the informative postfilter, as the reference decoder has them.

#ifndef CODEC_PARAMETRIC_HVXC_SYNTHESIZER_H_
#define CODEC_PARAMETRIC_HVXC_SYNTHESIZER_H_

#include <array>
#include <cstddef>
#include <optional>
#include <span>

#include "codec/parametric/hvxc_excitation.h"
#include "codec/parametric/hvxc_frame.h"
#include "codec/parametric/hvxc_speech.h"
#include "codec/parametric/random.h"

namespace loudmill::parametric {

// A synthesis filter and its postfilter, which deepens the valleys between the
// formants and keeps the energy of each frame.
class VocalTract {
 public:
  struct Postfilter {
    float zeros;  // A(z / zeros) / A(z / poles)
    float poles;
    float tilt;  // 1 + (tilt + tilt_by_slope * a1) / z
    float tilt_by_slope;
    size_t fade_length;  // From the previous gain and coefficients.
  };

  // Each of `lsps` holds for an equal share of the frame.
  HvxcSamples Filter(const HvxcSamples& excitation,
                     std::span<const HvxcLsp> lsps,
                     const Postfilter& postfilter);

 private:
  // A frame after the end of the one before.
  using Signal = std::array<float, kHvxcOrder + kHvxcFrameLength>;
  using Coefficients = std::array<float, kHvxcOrder>;
  struct Formants {
    Coefficients zeros = {};
    Coefficients poles = {};
  };

  void Emphasize(const Formants& formants, size_t start, size_t end,
                 Signal& out) const;

  Signal speech_ = {};
  Signal tilted_ = {};
  Signal emphasized_ = {};
  Formants formants_;
  float gain_ = 0;
};

class HvxcSynthesizer {
 public:
  // Samples in 16-bit units, up to the middle of `frame`. Where there is none
  // the speech fades out, and it fades in with the next.
  HvxcSamples Next(const HvxcCoding& coding,
                   const std::optional<HvxcFrame>& frame, Random& random);

 private:
  // gain * (1 + b1 / z + b2 / z^2) / (1 + a1 / z + a2 / z^2)
  struct Section {
    double gain, b1, b2, a1, a2;
    std::array<double, 2> state = {};

    void Filter(HvxcSamples& samples);
  };

  HvxcSamples Speak(const Speech& from, const Speech& to, bool is_lowest_rate,
                    Random& random);

  SpeechDequantizer dequantizer_;
  std::optional<Speech> speech_;
  bool follows_gap_ = false;
  VoicedExcitation voiced_excitation_;
  VocalTract voiced_;
  VocalTract unvoiced_;
  Section unvoiced_high_pass_ = {0.83695, -1.999245, 0.9998, -1.656136,
                                 0.710649};
  // More treble, a high-pass of two sections, and a low-pass at 3400 Hz.
  std::array<Section, 4> band_pass_ = {{
      {1.226, 0.551543, 0.1521, 0.89, 0.198025},
      {1, -1.998066423746901, 1, -1.962822436245804, 0.9684991816600951},
      {1, -1.999633313803449, 1, -1.858097918647416, 0.8654599838007603},
      {0.768, 2, 1, 1.463578484039, 0.6084},
  }};
};

}  // namespace loudmill::parametric

#endif  // CODEC_PARAMETRIC_HVXC_SYNTHESIZER_H_

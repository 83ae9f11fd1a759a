// From HVXC's codebook indices to its model of speech.

#ifndef CODEC_PARAMETRIC_HVXC_SPEECH_H_
#define CODEC_PARAMETRIC_HVXC_SPEECH_H_

#include <array>
#include <cstddef>
#include <span>

#include "codec/parametric/hvxc_frame.h"
#include "codec/parametric/random.h"

namespace loudmill::parametric {

inline constexpr size_t kHvxcFrameLength = 160;
inline constexpr size_t kHvxcOrder = 10;
inline constexpr size_t kMaxHarmonics = 74;

using HvxcSamples = std::array<float, kHvxcFrameLength>;
// Line spectral frequencies, rising, where 1 is half the sample rate.
using HvxcLsp = std::array<float, kHvxcOrder>;
// By the number of the harmonic. The first, at 0 Hz, is always 0.
using Harmonics = std::array<float, kMaxHarmonics + 1>;

HvxcLsp FlatLsp();

// Speech at the middle of a frame: a filter, and what excites it.
struct Speech {
  HvxcLsp lsp = FlatLsp();
  int voicing = 0;
  // Of voiced speech.
  int pitch_lag = 148;
  Harmonics harmonics = {};
  // Of unvoiced speech.
  HvxcSamples excitation = {};
};

// Samples a spectral envelope at the harmonics of a pitch. Its 44 points, which
// are the harmonics of another, end at 3800 Hz.
Harmonics SampleEnvelope(std::span<const float, 44> envelope, int pitch_lag);

class SpeechDequantizer {
 public:
  // `follows_gap` says that the frame before was lost or left out.
  Speech Dequantize(const HvxcCoding& coding, const HvxcFrame& frame,
                    bool follows_gap, Random& random);

 private:
  HvxcLsp CoarseLsp(const HvxcFrame& frame, bool follows_gap) const;
  HvxcLsp FollowLsp(const HvxcCoding& coding, const HvxcFrame& frame,
                    bool follows_gap, Random& random);
  Harmonics HarmonicsOf(const HvxcFrame& frame);

  // The last two that were coded, without their refinement.
  HvxcLsp lsp_ = FlatLsp();
  HvxcLsp older_lsp_ = FlatLsp();
  int background_age_ = 0;                            // In frames.
  std::array<HvxcFrame::Excitation, 2> halves_ = {};  // The last coded.
  float envelope_rms_ = 0;
  bool was_unvoiced_ = true;
};

}  // namespace loudmill::parametric

#endif  // CODEC_PARAMETRIC_HVXC_SPEECH_H_

// What excites HVXC's filters, from the middle of one frame to that of the
// next.

#ifndef CODEC_PARAMETRIC_HVXC_EXCITATION_H_
#define CODEC_PARAMETRIC_HVXC_EXCITATION_H_

#include <array>
#include <cstddef>

#include "codec/dsp/fft.h"
#include "codec/parametric/hvxc_speech.h"
#include "codec/parametric/random.h"

namespace loudmill::parametric {

// Harmonics, and noise among the upper ones.
class VoicedExcitation {
 public:
  // `is_lowest_rate` is for 2 kbit/s, which takes more noise.
  HvxcSamples Next(const Speech& from, const Speech& to, bool is_lowest_rate,
                   Random& random);

 private:
  static constexpr size_t kPeriod = 128;
  static constexpr size_t kNoiseLength = 256;
  // One pitch period, whatever its real length.
  using Period = std::array<float, kPeriod>;

  void AdvancePhases(const Speech& from, const Speech& to, Random& random);
  Period MakePeriod(const Harmonics& amplitudes) const;
  void AddNoise(const Harmonics& levels, int pitch_lag, Random& random,
                HvxcSamples& out);

  const dsp::Fft* period_fft_ = &dsp::Fft::OfSize(kPeriod);
  const dsp::Fft* noise_fft_ = &dsp::Fft::OfSize(kNoiseLength);
  std::array<double, kPeriod / 2> phases_ = {};
  Period period_ = {};
  bool was_voiced_ = false;  // The frame before `from`.
  std::array<float, kNoiseLength / 2> noise_tail_ = {};
};

// The codebooks' noise, faded where it meets voiced speech.
HvxcSamples UnvoicedExcitation(const Speech& from, const Speech& to);

}  // namespace loudmill::parametric

#endif  // CODEC_PARAMETRIC_HVXC_EXCITATION_H_

// Synthetic audio for the tests of this room. It is a library so that it is
// optimised, which test bodies are not.

#ifndef ANALYSIS_TEST_SIGNALS_H_
#define ANALYSIS_TEST_SIGNALS_H_

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "analysis/figures.h"
#include "analysis/meter.h"
#include "audio/block.h"

namespace loudmill {

using Samples = std::vector<float>;

inline constexpr double kSilentDbfs = -HUGE_VAL;

struct TonePart {
  double peak_dbfs;
  double seconds;
};

// A sine of 1 kHz whose level steps from part to part.
Samples Tone(const std::vector<TonePart>& parts, uint32_t rate_hz = 48000);

// `cycles` is the frequency as a fraction of the sample rate.
Samples Sine(double cycles, double phase_degrees, double amplitude,
             size_t frames);

// Linear, over `frames` at each end.
Samples Faded(Samples samples, size_t frames);

// Noise whose level, colour and offset wander.
Samples WanderingNoise(uint32_t seed, size_t frames);

// Without a layout, the usual one for so many channels.
BlockBuffer Planes(const std::vector<Samples>& channels,
                   uint32_t rate_hz = 48000, ChannelLayout layout = {});
BlockBuffer Stereo(const Samples& both, uint32_t rate_hz = 48000);

inline AudioBlock Whole(const BlockBuffer& audio) {
  return audio.View(audio.capacity_frames());
}

// Fails the test if the meter refuses the audio.
LoudnessFigures Measure(const BlockBuffer& audio, MeterOptions options = {});
std::vector<Reading> Readings(const BlockBuffer& audio);

// A figure to compare; one that is absent is near nothing.
inline double Value(std::optional<double> figure) {
  return figure.value_or(NAN);
}

}  // namespace loudmill

#endif  // ANALYSIS_TEST_SIGNALS_H_

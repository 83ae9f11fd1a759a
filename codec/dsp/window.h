// The rising halves ("slopes") of MDCT windows. Each is computed on first use,
// under a lock, and lives for ever: ask once, when configuring.

#ifndef CODEC_DSP_WINDOW_H_
#define CODEC_DSP_WINDOW_H_

#include <cstddef>
#include <span>

namespace loudmill::dsp {

// sin(pi / 2 * (n + 1/2) / length).
std::span<const float> SineSlope(size_t length);

// Kaiser-Bessel derived. AAC and USAC use an `alpha` of 4 for long windows and
// 6 for short ones.
std::span<const float> KbdSlope(size_t length, int alpha);

}  // namespace loudmill::dsp

#endif  // CODEC_DSP_WINDOW_H_

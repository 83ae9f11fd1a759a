#ifndef CODEC_DSP_WINDOW_H_
#define CODEC_DSP_WINDOW_H_

#include <cstddef>
#include <span>

namespace loudmill::dsp {

// The rising halves ("slopes") of MDCT windows. Each is computed on first use,
// under a lock, and lives for ever: ask once, when configuring.

// sin(pi / 2 * (n + 1/2) / length).
std::span<const float> SineSlope(size_t length);

// Kaiser-Bessel derived. AAC and USAC use an `alpha` of 4 for long windows and
// 6 for short ones.
std::span<const float> KbdSlope(size_t length, int alpha);

// Unfolds, windows and adds the two sides of a boundary between MDCT blocks, in
// one pass. `tail` is the second half of the earlier block's folded samples and
// `head` the first half of the later block's (see Mdct::Inverse); they may
// differ in length. `out` gets tail.size() + head.size() samples, with the
// boundary at tail.size(), and must not overlap the inputs.
//
// `slope` rises across the boundary, half on each side, and its mirror image
// falls. Beyond the slope the windows are flat and samples are copied, which
// covers start and stop windows. Half of `slope` must fit in `tail` and `head`.
// Where one side has no MDCT block, pass zeros for it.
void OverlapAdd(std::span<const float> tail, std::span<const float> head,
                std::span<const float> slope, std::span<float> out);

}  // namespace loudmill::dsp

#endif  // CODEC_DSP_WINDOW_H_

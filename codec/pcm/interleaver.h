// Blocks to interleaved little-endian samples.

#ifndef CODEC_PCM_INTERLEAVER_H_
#define CODEC_PCM_INTERLEAVER_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "audio/block.h"
#include "codec/pcm/sample_format.h"

namespace loudmill::pcm {

// Integer planes that fit the format are copied exactly. Anything else is
// rounded to the nearest step, without dither, and clipped to full scale; f32
// is never clipped.
class Interleaver {
 public:
  explicit Interleaver(SampleFormat format) : format_(format) {}

  // The bytes of `block`, valid until the next call. Output channel i is the
  // block's channel order[i]: pass WaveOrder() of its layout for WAVE order.
  std::span<const uint8_t> Interleave(const AudioBlock& block,
                                      std::span<const size_t> order);

  // How many samples have been clipped so far.
  uint64_t clipped_samples() const { return clipped_samples_; }

 private:
  SampleFormat format_;
  uint64_t clipped_samples_ = 0;
  std::vector<int32_t> rounded_;  // One channel.
  std::vector<uint8_t> bytes_;
};

}  // namespace loudmill::pcm

#endif  // CODEC_PCM_INTERLEAVER_H_

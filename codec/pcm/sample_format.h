#ifndef CODEC_PCM_SAMPLE_FORMAT_H_
#define CODEC_PCM_SAMPLE_FORMAT_H_

#include <cstddef>
#include <cstdint>

namespace loudmill::pcm {

// The encodings that we write, all little-endian. kU8 is WAVE's 8-bit form,
// with silence at 128.
enum class SampleFormat : uint8_t { kU8, kS16, kS24, kS32, kF32 };

constexpr size_t SampleBytes(SampleFormat format) {
  switch (format) {
    case SampleFormat::kU8:
      return 1;
    case SampleFormat::kS16:
      return 2;
    case SampleFormat::kS24:
      return 3;
    default:
      return 4;
  }
}

// The narrowest format that loses nothing of a source with these
// AudioFormat::integer_bits.
constexpr SampleFormat ExactFormat(int integer_bits) {
  if (integer_bits == 0) return SampleFormat::kF32;
  if (integer_bits <= 8) return SampleFormat::kU8;
  if (integer_bits <= 16) return SampleFormat::kS16;
  return integer_bits <= 24 ? SampleFormat::kS24 : SampleFormat::kS32;
}

}  // namespace loudmill::pcm

#endif  // CODEC_PCM_SAMPLE_FORMAT_H_

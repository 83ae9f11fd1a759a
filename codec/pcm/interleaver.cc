#include "codec/pcm/interleaver.h"

#include <bit>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/pcm/interleaver.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::pcm::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Rounds one vector, and returns how many of its samples were clipped.
template <typename Tag>
HWY_INLINE size_t RoundVector(Tag d, const float* samples, int bits,
                              int32_t* integers) {
  const hn::RebindToSigned<Tag> di;
  const int64_t full_scale = int64_t{1} << (bits - 1);
  const auto limit = hn::Set(d, static_cast<float>(full_scale));
  auto steps = hn::Mul(hn::LoadU(d, samples), limit);
  steps = hn::Round(hn::IfThenZeroElse(hn::IsNaN(steps), steps));
  const auto over = hn::Ge(steps, limit);
  const auto under = hn::Lt(steps, hn::Neg(limit));
  // The top step of 32 bits is no float, so it is put in as an integer.
  const auto inside = hn::ConvertTo(
      di, hn::IfThenZeroElse(over, hn::Max(steps, hn::Neg(limit))));
  const auto top = hn::Set(di, static_cast<int32_t>(full_scale - 1));
  hn::StoreU(hn::IfThenElse(hn::RebindMask(di, over), top, inside), di,
             integers);
  return hn::CountTrue(d, hn::Or(over, under));
}

size_t RoundSamples(const float* samples, size_t count, int bits,
                    int32_t* integers) {
  const hn::ScalableTag<float> d;
  size_t clipped = 0;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    clipped += RoundVector(d, samples + i, bits, integers + i);
  }
  for (; i < count; ++i) {
    clipped +=
        RoundVector(hn::CappedTag<float, 1>(), samples + i, bits, integers + i);
  }
  return clipped;
}

}  // namespace loudmill::pcm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::pcm {
namespace {

HWY_EXPORT(RoundSamples);

// Writes one channel into its place in each frame.
template <size_t kSampleBytes, typename Sample>
void Scatter(std::span<const Sample> samples, int shift, size_t frame_bytes,
             uint8_t* out) {
  constexpr uint32_t kOffset = kSampleBytes == 1 ? 0x80 : 0;
#pragma GCC unroll 4
  for (const Sample sample : samples) {
    const uint32_t word = (std::bit_cast<uint32_t>(sample) << shift) + kOffset;
    std::memcpy(out, &word, kSampleBytes);
    out += frame_bytes;
  }
}

void ScatterIntegers(std::span<const int32_t> samples, size_t sample_bytes,
                     int shift, size_t frame_bytes, uint8_t* out) {
  switch (sample_bytes) {
    case 1:
      return Scatter<1>(samples, shift, frame_bytes, out);
    case 2:
      return Scatter<2>(samples, shift, frame_bytes, out);
    case 3:
      return Scatter<3>(samples, shift, frame_bytes, out);
    default:
      return Scatter<4>(samples, shift, frame_bytes, out);
  }
}

}  // namespace

std::span<const uint8_t> Interleaver::Interleave(
    const AudioBlock& block, std::span<const size_t> order) {
  if (block.empty()) return {};
  const size_t sample_bytes = SampleBytes(format_);
  const int bits = static_cast<int>(sample_bytes) * 8;
  const size_t frame_bytes = sample_bytes * order.size();
  // A spare frame keeps Scatter()'s last step inside the buffer.
  if (bytes_.size() < (block.frames + 1) * frame_bytes) {
    bytes_.resize((block.frames + 1) * frame_bytes);
  }
  uint8_t* out = bytes_.data();
  for (const size_t channel : order) {
    if (format_ == SampleFormat::kF32) {
      Scatter<4>(block.channel(channel), 0, frame_bytes, out);
    } else if (block.integer_planes != nullptr &&
               block.format->integer_bits <= bits) {
      ScatterIntegers(block.integers(channel), sample_bytes,
                      bits - block.format->integer_bits, frame_bytes, out);
    } else {
      rounded_.resize(block.frames);
      clipped_samples_ += HWY_DYNAMIC_DISPATCH(RoundSamples)(
          block.channel(channel).data(), block.frames, bits, rounded_.data());
      ScatterIntegers(rounded_, sample_bytes, 0, frame_bytes, out);
    }
    out += sample_bytes;
  }
  return {bytes_.data(), block.frames * frame_bytes};
}

}  // namespace loudmill::pcm
#endif  // HWY_ONCE

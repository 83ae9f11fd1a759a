// One byte shuffle widens four samples of any width and byte order to 32 bits,
// and a 4x4 transposition sorts them into planes, so every encoding and channel
// count shares one loop without gathers.

#include "codec/pcm/deinterleave.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/pcm/deinterleave.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::pcm::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kQuad = 4;
constexpr size_t kQuadBytes = 16;
using Words = hn::FixedTag<int32_t, kQuad>;
using Quad = hn::Vec<Words>;

// Loads four neighbouring samples, each at the top of a word.
class QuadLoader {
 public:
  QuadLoader(std::span<const uint8_t> bytes, const PcmEncoding& encoding)
      : bytes_(bytes),
        sign_flip_(encoding.is_unsigned ? INT32_MIN : 0),
        sample_bytes_(encoding.container_bits / 8) {
    // The bytes below a narrow sample are left as they fall: they are shifted
    // out again.
    for (size_t sample = 0; sample < kQuad; ++sample) {
      for (size_t rank = 0; rank < sample_bytes_; ++rank) {
        shuffle_[4 * sample + 3 - rank] = static_cast<uint8_t>(
            sample * sample_bytes_ +
            (encoding.is_big_endian ? rank : sample_bytes_ - 1 - rank));
      }
    }
  }

  // Zeros stand for samples past the end.
  HWY_INLINE Quad Load(size_t first_sample) const {
    const hn::Repartition<uint8_t, Words> d;
    const size_t at = first_sample * sample_bytes_;
    const auto raw = HWY_LIKELY(at + kQuadBytes <= bytes_.size())
                         ? hn::LoadU(d, bytes_.data() + at)
                         : hn::LoadU(d, Tail(bytes_, at).data());
    const auto words = hn::TableLookupBytes(raw, hn::LoadU(d, shuffle_.data()));
    return hn::Xor(hn::BitCast(Words(), words), hn::Set(Words(), sign_flip_));
  }

 private:
  static HWY_NOINLINE std::array<uint8_t, kQuadBytes> Tail(
      std::span<const uint8_t> bytes, size_t at) {
    std::array<uint8_t, kQuadBytes> tail = {};
    if (at < bytes.size()) {
      std::memcpy(tail.data(), bytes.data() + at, bytes.size() - at);
    }
    return tail;
  }

  std::span<const uint8_t> bytes_;
  int32_t sign_flip_;
  size_t sample_bytes_;
  std::array<uint8_t, kQuadBytes> shuffle_ = {};
};

// Stores four frames of one channel.
template <bool kIsFloat>
class PlaneWriter {
 public:
  PlaneWriter(BlockBuffer& buffer, size_t channel, int valid_bits)
      : samples_(buffer.channel(channel).data()),
        integers_(kIsFloat ? nullptr : buffer.integers(channel).data()),
        spare_bits_(32 - valid_bits),
        step_(1.0F / static_cast<float>(uint64_t{1} << (valid_bits - 1))) {}

  HWY_INLINE void Store(Quad words, size_t frame) const {
    const hn::Rebind<float, Words> d;
    if constexpr (kIsFloat) {
      hn::Store(hn::BitCast(d, words), d, samples_ + frame);
    } else {
      const Quad values = hn::ShiftRightSame(words, spare_bits_);
      hn::Store(values, Words(), integers_ + frame);
      hn::Store(hn::Mul(hn::ConvertTo(d, values), hn::Set(d, step_)), d,
                samples_ + frame);
    }
  }

 private:
  float* samples_;
  int32_t* integers_;
  int spare_bits_;
  float step_;
};

// Planes are padded, so the last quad may reach past `frames`.
template <bool kIsFloat>
void SplitChannels(const QuadLoader loader, size_t frames, int valid_bits,
                   BlockBuffer& buffer) {
  const Words d;
  const size_t channels = buffer.format().channel_count();
  for (size_t first = 0; first < channels; first += kQuad) {
    const size_t count = std::min(kQuad, channels - first);
    const auto plane = [&](size_t i) {
      return PlaneWriter<kIsFloat>(buffer, first + std::min(i, count - 1),
                                   valid_bits);
    };
    const std::array planes = {plane(0), plane(1), plane(2), plane(3)};
    for (size_t frame = 0; frame < frames; frame += kQuad) {
      const size_t at = frame * channels + first;
      const Quad a = loader.Load(at);
      if (channels == 1) {
        planes[0].Store(a, frame);
      } else if (channels == 2) {
        const Quad b = loader.Load(at + kQuad);
        planes[0].Store(hn::ConcatEven(d, b, a), frame);
        planes[1].Store(hn::ConcatOdd(d, b, a), frame);
      } else {
        const Quad b = loader.Load(at + channels);
        const Quad c = loader.Load(at + 2 * channels);
        const Quad e = loader.Load(at + 3 * channels);
        const Quad low_ac = hn::InterleaveLower(d, a, c);
        const Quad low_be = hn::InterleaveLower(d, b, e);
        planes[0].Store(hn::InterleaveLower(d, low_ac, low_be), frame);
        if (count == 1) continue;
        planes[1].Store(hn::InterleaveUpper(d, low_ac, low_be), frame);
        if (count == 2) continue;
        const Quad high_ac = hn::InterleaveUpper(d, a, c);
        const Quad high_be = hn::InterleaveUpper(d, b, e);
        planes[2].Store(hn::InterleaveLower(d, high_ac, high_be), frame);
        if (count == 3) continue;
        planes[3].Store(hn::InterleaveUpper(d, high_ac, high_be), frame);
      }
    }
  }
}

void DeinterleaveWords(std::span<const uint8_t> bytes, size_t frames,
                       const PcmEncoding& encoding, BlockBuffer& buffer) {
  const QuadLoader loader(bytes, encoding);
  if (encoding.is_float) {
    SplitChannels<true>(loader, frames, 32, buffer);
  } else {
    SplitChannels<false>(loader, frames, encoding.valid_bits, buffer);
  }
}

}  // namespace loudmill::pcm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::pcm {
namespace {

HWY_EXPORT(DeinterleaveWords);

void DeinterleaveDoubles(const uint8_t* bytes, size_t frames,
                         bool is_big_endian, BlockBuffer& buffer) {
  const size_t channels = buffer.format().channel_count();
  for (size_t channel = 0; channel < channels; ++channel) {
    const std::span<float> plane = buffer.channel(channel);
    for (size_t frame = 0; frame < frames; ++frame) {
      uint64_t word = 0;
      std::memcpy(&word, bytes + (frame * channels + channel) * sizeof word,
                  sizeof word);
      if (is_big_endian) word = __builtin_bswap64(word);
      plane[frame] = static_cast<float>(std::bit_cast<double>(word));
    }
  }
}

}  // namespace

void Deinterleave(std::span<const uint8_t> bytes, const PcmEncoding& encoding,
                  BlockBuffer& buffer) {
  const size_t frames = bytes.size() / (encoding.container_bits / 8) /
                        buffer.format().channel_count();
  if (encoding.container_bits == 64) {
    DeinterleaveDoubles(bytes.data(), frames, encoding.is_big_endian, buffer);
  } else {
    HWY_DYNAMIC_DISPATCH(DeinterleaveWords)(bytes, frames, encoding, buffer);
  }
}

}  // namespace loudmill::pcm
#endif  // HWY_ONCE

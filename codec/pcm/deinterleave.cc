// One byte shuffle widens samples of any width and byte order to 32 bits. Mono
// and stereo then fill whole vectors; more channels are sorted into planes by a
// 4x4 transposition. So every encoding shares the loops, and none gathers.

#include "codec/pcm/deinterleave.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/pcm/deinterleave.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "audio/quads-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::pcm::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using loudmill::HWY_NAMESPACE::LoadQuads;
using loudmill::HWY_NAMESPACE::TransposeQuads;

constexpr size_t kQuad = 4;
using Quad = hn::FixedTag<int32_t, kQuad>;
using Wide = hn::CappedTag<int32_t, BlockBuffer::kPlaneAlignmentFrames>;
// A transposition needs a lane count that is known when compiling.
#if HWY_HAVE_SCALABLE
using Rows = Quad;
#else
using Rows = Wide;
#endif

// Loads a vector of neighbouring samples, each at the top of a word.
template <typename Words>
class WordLoader {
 public:
  WordLoader(std::span<const uint8_t> bytes, const PcmEncoding& encoding)
      : bytes_(bytes),
        sign_flip_(encoding.is_unsigned ? INT32_MIN : 0),
        sample_bytes_(encoding.container_bits / 8) {
    for (size_t lane = 0; lane < kLanes; ++lane) {
      // Bytes move only within 128 bits, so each quad first gets its words.
      const size_t sample = lane % kQuad;
      quads_[lane] =
          static_cast<int32_t>(lane / kQuad * sample_bytes_ + sample);
      if (lane >= kQuad) continue;
      // The bytes below a narrow sample are left as they fall: they are shifted
      // out again.
      for (size_t rank = 0; rank < sample_bytes_; ++rank) {
        shuffle_[4 * lane + 3 - rank] = static_cast<uint8_t>(
            sample * sample_bytes_ +
            (encoding.is_big_endian ? rank : sample_bytes_ - 1 - rank));
      }
    }
  }

  // Zeros stand for samples past the end.
  HWY_INLINE hn::Vec<Words> Load(size_t first_sample) const {
    const Words d;
    const hn::Repartition<uint8_t, Words> bytes;
    const size_t at = first_sample * sample_bytes_;
    auto words =
        hn::BitCast(d, HWY_LIKELY(at + kBytes <= bytes_.size())
                           ? hn::LoadU(bytes, bytes_.data() + at)
                           : hn::LoadU(bytes, Tail(bytes_, at).data()));
    if constexpr (kLanes > kQuad) {
      words =
          hn::TableLookupLanes(words, hn::SetTableIndices(d, quads_.data()));
    }
    return Widen(d, words);
  }

  // Each 128 bits of `words` start with four samples.
  template <typename D>
  HWY_INLINE hn::Vec<D> Widen(D d, hn::Vec<D> words) const {
    const hn::Repartition<uint8_t, D> bytes;
    const auto widened = hn::TableLookupBytes(
        hn::BitCast(bytes, words), hn::LoadDup128(bytes, shuffle_.data()));
    return hn::Xor(hn::BitCast(d, widened), hn::Set(d, sign_flip_));
  }

 private:
  static constexpr size_t kLanes = hn::MaxLanes(Words());
  static constexpr size_t kBytes = 4 * kLanes;

  static HWY_NOINLINE std::array<uint8_t, kBytes> Tail(
      std::span<const uint8_t> bytes, size_t at) {
    std::array<uint8_t, kBytes> tail = {};
    if (at < bytes.size()) {
      std::memcpy(tail.data(), bytes.data() + at, bytes.size() - at);
    }
    return tail;
  }

  std::span<const uint8_t> bytes_;
  int32_t sign_flip_;
  size_t sample_bytes_;
  std::array<int32_t, kLanes> quads_ = {};
  alignas(16) std::array<uint8_t, 16> shuffle_ = {};
};

// Stores a vector of frames of one channel. Planes are padded, so the last may
// reach past the end.
template <typename Words, bool kIsFloat>
class PlaneWriter {
 public:
  PlaneWriter(BlockBuffer& buffer, size_t channel, int valid_bits)
      : samples_(buffer.channel(channel).data()),
        integers_(kIsFloat ? nullptr : buffer.integers(channel).data()),
        spare_bits_(32 - valid_bits),
        step_(1.0F / static_cast<float>(uint64_t{1} << (valid_bits - 1))) {}

  HWY_INLINE void Store(hn::Vec<Words> words, size_t frame) const {
    const hn::Rebind<float, Words> d;
    if constexpr (kIsFloat) {
      hn::Store(hn::BitCast(d, words), d, samples_ + frame);
    } else {
      const auto values = hn::ShiftRightSame(words, spare_bits_);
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

template <bool kIsFloat>
void SplitOneOrTwo(const WordLoader<Wide> loader, size_t frames, int valid_bits,
                   BlockBuffer& buffer) {
  const Wide d;
  const size_t channels = buffer.format().channel_count();
  const PlaneWriter<Wide, kIsFloat> first(buffer, 0, valid_bits);
  const PlaneWriter<Wide, kIsFloat> last(buffer, channels - 1, valid_bits);
  for (size_t frame = 0; frame < frames; frame += hn::Lanes(d)) {
    const auto a = loader.Load(frame * channels);
    if (channels == 1) {
      first.Store(a, frame);
      continue;
    }
    const auto b = loader.Load(frame * channels + hn::Lanes(d));
    first.Store(hn::ConcatEven(d, b, a), frame);
    last.Store(hn::ConcatOdd(d, b, a), frame);
  }
}

// Frames `first` to `end`, in whole vectors. `load` gives four channels of a
// frame and of every fourth after it.
template <typename Words, bool kIsFloat, typename Load>
HWY_INLINE void SplitQuads(const Load& load, size_t first, size_t end,
                           int valid_bits, BlockBuffer& buffer) {
  const Words d;
  const size_t channels = buffer.format().channel_count();
  for (size_t channel = 0; channel < channels; channel += kQuad) {
    const size_t count = std::min(kQuad, channels - channel);
    const auto plane = [&](size_t i) {
      return PlaneWriter<Words, kIsFloat>(
          buffer, channel + std::min(i, count - 1), valid_bits);
    };
    const std::array planes = {plane(0), plane(1), plane(2), plane(3)};
    for (size_t frame = first; frame < end; frame += hn::Lanes(d)) {
      const size_t at = frame * channels + channel;
      const auto quads = TransposeQuads(d, [&](size_t later) HWY_ATTR {
        return load(at + later * channels);
      });
#pragma GCC unroll 4
      for (size_t i = 0; i < kQuad; ++i) {
        if (i < count) planes[i].Store(quads[i], frame);
      }
    }
  }
}

template <bool kIsFloat>
void SplitMany(std::span<const uint8_t> bytes, size_t frames,
               const PcmEncoding& encoding, int valid_bits,
               BlockBuffer& buffer) {
  const WordLoader<Quad> narrow(bytes, encoding);
  const size_t sample_bytes = encoding.container_bits / 8;
  const size_t frame_bytes = sample_bytes * buffer.format().channel_count();
  // A quad's load may reach into the next frames, so the last go with care.
  const size_t safe_frames = frames - std::min<size_t>(frames, 6);
  const size_t split =
      safe_frames / hn::MaxLanes(Rows()) * hn::MaxLanes(Rows());
  const auto load_wide = [=](size_t sample) HWY_ATTR {
    const auto row = [&](size_t later) {
      return &bytes[sample * sample_bytes + later * frame_bytes];
    };
    return narrow.Widen(Rows(), LoadQuads(Rows(), row, 0));
  };
  const auto load_narrow = [&](size_t sample)
                               HWY_ATTR { return narrow.Load(sample); };
  SplitQuads<Rows, kIsFloat>(load_wide, 0, split, valid_bits, buffer);
  SplitQuads<Quad, kIsFloat>(load_narrow, split, frames, valid_bits, buffer);
}

template <bool kIsFloat>
void Split(std::span<const uint8_t> bytes, size_t frames,
           const PcmEncoding& encoding, BlockBuffer& buffer) {
  const int valid_bits = kIsFloat ? 32 : encoding.valid_bits;
  if (buffer.format().channel_count() <= 2) {
    SplitOneOrTwo<kIsFloat>({bytes, encoding}, frames, valid_bits, buffer);
  } else {
    SplitMany<kIsFloat>(bytes, frames, encoding, valid_bits, buffer);
  }
}

void DeinterleaveWords(std::span<const uint8_t> bytes, size_t frames,
                       const PcmEncoding& encoding, BlockBuffer& buffer) {
  if (encoding.is_float) {
    Split<true>(bytes, frames, encoding, buffer);
  } else {
    Split<false>(bytes, frames, encoding, buffer);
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

// Plain loops, which the compiler vectorises for each of Highway's targets.

#include "codec/als/samples.h"

#include <libdeflate.h>
#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/als/samples.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::als::HWY_NAMESPACE {

bool StoreKernel(std::span<const int32_t> values, int spare_bits,
                 uint32_t sign_flip, int32_t* HWY_RESTRICT integers,
                 float* HWY_RESTRICT floats) {
  const uint32_t half_range = 0x80000000U >> spare_bits;
  uint32_t all = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    all |= static_cast<uint32_t>(values[i]) + half_range;
    const auto justified = static_cast<int32_t>(
        (static_cast<uint32_t>(values[i]) << spare_bits) ^ sign_flip);
    integers[i] = justified >> spare_bits;
    floats[i] = static_cast<float>(justified) * 0x1p-31F;
  }
  return all / 2 < half_range;
}

// Little-endian. Mono and stereo have loops of their own, which vectorise.
template <size_t kBytes, typename Sample>
HWY_INLINE void Interleave(const Sample* const* planes, size_t first,
                           size_t frames, size_t channels,
                           uint8_t* HWY_RESTRICT bytes) {
  const auto put = [&](const Sample& sample, size_t index) {
    // Three bytes are written as four, and the next sample covers the spare.
    using Word = hwy::UnsignedFromSize<std::bit_ceil(kBytes)>;
    const auto word = static_cast<Word>(std::bit_cast<uint32_t>(sample));
    // The fortified memcpy() would keep the loops from being vectorised.
    hwy::CopyBytes<sizeof word>(&word, bytes + index * kBytes);
  };
  const Sample* left = planes[0] + first;
  if (channels == 1) {
    for (size_t i = 0; i < frames; ++i) put(left[i], i);
  } else if (channels == 2) {
    const Sample* right = planes[1] + first;
    for (size_t i = 0; i < frames; ++i) {
      put(left[i], 2 * i);
      put(right[i], 2 * i + 1);
    }
  } else {
    for (size_t i = 0; i < frames; ++i) {
      for (size_t c = 0; c < channels; ++c) {
        put(planes[c][first + i], i * channels + c);
      }
    }
  }
}

void PackKernel(const AudioBlock& block, size_t sample_bytes, bool is_float,
                uint8_t* bytes) {
  const size_t first = block.first_frame;
  const size_t channels = block.channel_count();
  const int32_t* const* integers = block.integer_planes;
  if (is_float) {
    Interleave<4>(block.planes, first, block.frames, channels, bytes);
  } else if (sample_bytes == 1) {
    Interleave<1>(integers, first, block.frames, channels, bytes);
  } else if (sample_bytes == 2) {
    Interleave<2>(integers, first, block.frames, channels, bytes);
  } else if (sample_bytes == 3) {
    Interleave<3>(integers, first, block.frames, channels, bytes);
  } else {
    Interleave<4>(integers, first, block.frames, channels, bytes);
  }
}

}  // namespace loudmill::als::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::als {

HWY_EXPORT(StoreKernel);
HWY_EXPORT(PackKernel);

bool StoreSamples(const Config& config, std::span<const int32_t> values,
                  int32_t* integers, float* floats) {
  // The reference encoder takes 128 off every 8-bit sample, signed ones too.
  const bool is_signed_byte = config.sample_bits == 8 && config.is_big_endian;
  return HWY_DYNAMIC_DISPATCH(StoreKernel)(values, 32 - config.sample_bits,
                                           is_signed_byte ? 0x80000000 : 0,
                                           integers, floats);
}

SamplePacker::SamplePacker(const Config& config)
    : sample_bytes_(config.sample_bits / 8),
      is_float_(config.is_float),
      is_big_endian_(config.is_big_endian) {}

std::span<const uint8_t> SamplePacker::Pack(const AudioBlock& block) {
  const size_t size = block.frames * block.channel_count() * sample_bytes_;
  if (bytes_.size() <= size) bytes_.resize(size + 1);
  const std::span<uint8_t> bytes(bytes_.data(), size);
  HWY_DYNAMIC_DISPATCH(PackKernel)
  (block, sample_bytes_, is_float_, bytes.data());
  if (is_big_endian_) {
    for (size_t at = 0; at < size; at += sample_bytes_) {
      std::reverse(&bytes_[at], &bytes_[at + sample_bytes_]);
    }
  } else if (sample_bytes_ == 1) {
    for (uint8_t& byte : bytes) byte ^= 0x80;
  }
  return bytes;
}

void SampleCrc::Add(const AudioBlock& block) {
  // In slices that stay in the cache.
  const size_t step = std::max<size_t>(4096 / block.channel_count(), 16);
  for (size_t first = 0; first < block.frames; first += step) {
    const std::span<const uint8_t> bytes =
        packer_.Pack(block.Slice(first, std::min(step, block.frames - first)));
    value_ = libdeflate_crc32(value_, bytes.data(), bytes.size());
    size_bytes_ += bytes.size();
  }
}

void SampleCrc::Absorb(SampleCrc& later) {
  value_ = crc32_combine(value_, std::exchange(later.value_, 0),
                         static_cast<z_off_t>(later.size_bytes_));
  size_bytes_ += std::exchange(later.size_bytes_, 0);
}

}  // namespace loudmill::als
#endif

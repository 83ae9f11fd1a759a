// Between decoded integers, blocks of audio and the bytes of the original file.

#ifndef CODEC_ALS_SAMPLES_H_
#define CODEC_ALS_SAMPLES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "audio/block.h"
#include "codec/als/config.h"

namespace loudmill::als {

// Stores one channel's decoded `values` as integers and as floats. False if any
// is too wide for the original file.
[[nodiscard]] bool StoreSamples(const Config& config,
                                std::span<const int32_t> values,
                                int32_t* integers, float* floats);

// Lays blocks out as the original file held them.
class SamplePacker {
 public:
  explicit SamplePacker(const Config& config);

  // Valid until the next call. `block` has the configuration's format.
  std::span<const uint8_t> Pack(const AudioBlock& block);

 private:
  size_t sample_bytes_;
  bool is_float_;
  bool is_big_endian_;
  std::vector<uint8_t> bytes_;
};

// The CRC-32 of the original file's samples.
class SampleCrc {
 public:
  explicit SampleCrc(const Config& config) : packer_(config) {}

  void Add(const AudioBlock& block);
  // Takes over what `later` has summed, which leaves that empty.
  void Absorb(SampleCrc& later);
  uint32_t value() const { return value_; }

 private:
  SamplePacker packer_;
  uint32_t value_ = 0;
  uint64_t size_bytes_ = 0;
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_SAMPLES_H_
